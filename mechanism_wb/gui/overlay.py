# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lines, dots and labels drawn over the 3D view. They are no part of the document, and cannot be picked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import FreeCAD
import numpy as np
from pivy import coin

from solver.arrays import Array

from .qt import Gui

Colour = Sequence[float]


def view_of(document: Any) -> Any:
    own = Gui.getDocument(document.Name)
    views = [
        view for view in [own.ActiveView, *own.mdiViewsOfType("Gui::View3DInventor")] if hasattr(view, "getSceneGraph")
    ]
    return views[0] if views else None


def _has_dark_background() -> bool:
    view = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View")
    defaults = (
        {"BackgroundColor2": 0x333365FF, "BackgroundColor3": 0xABABC1FF}
        if view.GetBool("Gradient", True)
        else {"BackgroundColor": 0x1414A3FF}
    )
    colours = [view.GetUnsigned(name, default).to_bytes(4, "big")[:3] for name, default in defaults.items()]
    return bool(np.mean([np.dot(list(colour), (0.3, 0.59, 0.11)) for colour in colours]) < 140)


def ink() -> Colour:
    """A neutral colour that stands out from the 3D view's background."""
    return (0.92, 0.92, 0.94) if _has_dark_background() else (0.2, 0.22, 0.26)


def legible(colour: Colour) -> Colour:
    return [0.35 + 0.65 * part / max(colour) for part in colour] if _has_dark_background() else colour


class Overlay:
    """Each layer is replaced as a whole. Coordinates are the world's."""

    def __init__(self, document: Any) -> None:
        self.root = coin.SoAnnotation()
        self.root.setName("MechanismOverlay")
        self.root.ref()
        picking, light = coin.SoPickStyle(), coin.SoLightModel()
        picking.style, light.model = coin.SoPickStyle.UNPICKABLE, coin.SoLightModel.BASE_COLOR
        self.root.addChild(picking)
        self.root.addChild(light)
        self.layers: dict[str, Any] = {}
        view = view_of(document)
        self.scene = view.getSceneGraph() if view else coin.SoSeparator()
        # The view may close first; holding its scene keeps the removal safe.
        self.scene.ref()
        self.scene.addChild(self.root)

    def close(self) -> None:
        if self.scene is not None:
            if self.scene.findChild(self.root) >= 0:
                self.scene.removeChild(self.root)
            self.scene.unref()
            self.root.unref()
            self.scene = None

    def clear(self, prefix: str = "") -> None:
        for name, layer in self.layers.items():
            if name.startswith(prefix) and layer.getNumChildren():
                layer.removeAllChildren()

    def _layer(self, name: str, colour: Colour, places: Array, transparency: float = 0.0) -> Any:
        if name not in self.layers:
            self.layers[name] = coin.SoSeparator()
            self.root.addChild(self.layers[name])
        layer, material, coordinates = self.layers[name], coin.SoMaterial(), coin.SoCoordinate3()
        layer.removeAllChildren()
        material.diffuseColor.setValue(*colour)
        material.transparency = transparency
        coordinates.point.setValues(0, len(places), places.tolist())
        layer.addChild(material)
        layer.addChild(coordinates)
        return layer

    def lines(
        self, name: str, lines: Iterable[Array], colour: Colour, width: float = 2.0, transparency: float = 0.0
    ) -> None:
        own = [line for line in lines if len(line) > 1]
        layer = self._layer(name, colour, np.vstack([np.zeros((0, 3)), *own]), transparency)
        if own:
            style, shape = coin.SoDrawStyle(), coin.SoLineSet()
            style.lineWidth = width
            shape.numVertices.setValues(0, len(own), [len(line) for line in own])
            layer.addChild(style)
            layer.addChild(shape)

    def marks(
        self, name: str, places: Sequence[Array], texts: Sequence[str], colour: Colour, dots: bool = True
    ) -> None:
        layer = self._layer(name, colour, np.reshape(places, (-1, 3)))
        style, font = coin.SoDrawStyle(), coin.SoFont()
        style.pointSize, font.size = 8, 12
        for node in (style, font, *[coin.SoPointSet()] * (dots and len(places) > 0)):
            layer.addChild(node)
        for at, text in zip(places, texts, strict=True):
            group, shift, words = coin.SoSeparator(), coin.SoTranslation(), coin.SoText2()
            shift.translation.setValue(*map(float, at))
            words.string = f"  {text}"
            group.addChild(shift)
            group.addChild(words)
            layer.addChild(group)

    def solid(self, name: str, shape: Any, colour: Colour) -> None:
        points, triangles = shape.tessellate(max(shape.BoundBox.DiagonalLength / 200, 1e-3))
        layer, faces = (
            self._layer(name, colour, np.array([tuple(at) for at in points]).reshape(-1, 3), 0.15),
            coin.SoIndexedFaceSet(),
        )
        indices = [index for triangle in triangles for index in (*triangle, -1)]
        faces.coordIndex.setValues(0, len(indices), indices)
        layer.addChild(faces)
