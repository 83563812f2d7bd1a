# SPDX-License-Identifier: LGPL-2.1-or-later
"""From a sketch to moving solids and a traced path. Run it as a macro in FreeCAD, or with scripts/demo."""

from pathlib import Path

import FreeCAD

from mechanism_wb import api

here = Path(__file__).resolve().parent
document = FreeCAD.openDocument(str(here / "four-bar.FCStd"))
mechanism = api.create(document.Sketch)
api.add_driver(mechanism, "CrankAngle")
api.make_parts(mechanism)
path = api.trace(mechanism, "Vertex4")
api.pose(mechanism, [120.0])
document.Sketch.Visibility = False
document.recompute()

output = Path.cwd() / "output"
output.mkdir(exist_ok=True)
document.saveAs(str(output / "four-bar.FCStd"))
print(f"Mechanism: {mechanism.Status} The traced path is {path.Shape.Length:.3f} mm long.", flush=True)

if FreeCAD.GuiUp:
    import FreeCADGui

    FreeCADGui.activateWorkbench("MechanismWorkbench")
    FreeCADGui.runCommand("Mechanism_Play")
    FreeCADGui.SendMsgToActiveView("ViewFit")
else:
    api.export(mechanism, output / "four-bar.png")
    print("Mechanism: wrote output/four-bar.FCStd and output/four-bar.png", flush=True)
