# SPDX-License-Identifier: LGPL-2.1-or-later
"""An animation of the 3D view itself."""

from __future__ import annotations

import tempfile
from pathlib import Path

from PIL import Image

from solver import InputError
from solver.patience import heartbeat

from ..export.diagrams import gif_of, loop_of
from ..export.order import Order
from ..objects.mechanism import drivers_of
from ..objects.posing import Poser
from .overlay import view_of

WIDTH = 720


def view_as_gif(order: Order) -> bytes:
    view, poser = view_of(order.mechanism.Document), Poser(order.mechanism, order.rig)
    if view is None:
        raise InputError("This document has no 3D view to film; open one.")
    motion, sequence = loop_of(order)
    width, height = view.getSize()
    before = poser.frame([driver.Reading.Value for driver in drivers_of(order.mechanism)])
    pictures = []
    try:
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder, "frame.png"))
            for index, frame in enumerate(poser.frames(motion)):
                heartbeat(index / len(motion), "Filming")
                poser.preview(frame)
                view.saveImage(file, WIDTH, round(WIDTH * height / width), "Current")
                with Image.open(file) as picture:
                    pictures.append(picture.convert("RGB"))
    finally:
        poser.write(before)
    return gif_of(pictures[index] for index in sequence)
