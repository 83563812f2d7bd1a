# SPDX-License-Identifier: LGPL-2.1-or-later
"""Read a sketch by how it moves.

snapshot  copies the sketch out of FreeCAD; nothing else here imports FreeCAD
equations states its constraints as numbers
shapes    decides which edges keep their drawn size, and samples the motion
bodies    finds the edges that move as one
joints    reads the constraints between bodies, and `drivers` those that drive them
reader    puts the model together, and checks it against the equations
"""
