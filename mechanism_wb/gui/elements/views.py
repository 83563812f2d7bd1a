# SPDX-License-Identifier: LGPL-2.1-or-later
"""How cams, gears and Geneva wheels look. The class's name is in users' files."""

from __future__ import annotations

from typing import Any

from ... import palette
from ..qt import Gui
from ..views import View, kind_of, make_matt

COLOURS = {"Cam": 0, "Geneva": 0, "Mate": 1}


class ElementView(View):
    def doubleClicked(self, view: Any) -> bool:
        if kind_of(view.Object) != "Cam":
            return False
        Gui.activateWorkbench("MechanismWorkbench")
        Gui.Selection.clearSelection()
        Gui.Selection.addSelection(view.Object)
        Gui.runCommand("Mechanism_Cam")
        return True


def dress(obj: Any, kind: str) -> None:
    view = obj.ViewObject
    if isinstance(view.Proxy, View):
        return
    view.Proxy = ElementView()
    gears = sum(kind_of(own) == "Gear" for own in obj.Document.Objects if own != obj)
    view.Visibility, view.ShapeColor = True, palette.LINKS[COLOURS.get(kind, gears) % len(palette.LINKS)]
    # The default mesh would show a cam as a polygon, off its follower.
    view.Deviation, view.AngularDeflection, view.PointSize, view.LineWidth = 0.05, 10, 1, 1
    make_matt(view)
