# SPDX-License-Identifier: LGPL-2.1-or-later
"""Read one of FreeCAD's own assemblies.

snapshot  copies the parts and joints out of FreeCAD
closure   closes what FreeCAD's solver left open, and finds joints that cannot all hold
building  writes the model
advice    finds changes of joint type that remove redundancy
"""
