# SPDX-License-Identifier: LGPL-2.1-or-later
"""A one-page HTML report: the diagram, the findings and plots."""

from __future__ import annotations

import base64
from typing import Any

from matplotlib.figure import Figure

from solver import MotionError
from solver.forces.report import summary

from .. import force_words
from ..series import Series, catalogue
from ..summary import findings
from .diagrams import literal, plot, rendered, still
from .order import Order
from .vectors import plain

STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #24282e; background: white;
       max-width: 56em; margin: 1.5em auto; padding: 0 1em }
h1 { font-size: 1.6em; margin: 0 } h2 { font-size: 1.1em; margin: 1em 0 .3em; border-bottom: 1px solid #d5d9de }
img { display: block; max-width: 100%; margin: auto } img.diagram { max-height: 22em }
th { text-align: left; vertical-align: top; padding-right: 1.5em; white-space: nowrap }
.forces td { padding-right: 1.5em }
.warning th { color: #9a6200 } .error th { color: #c02020 }
"""


def _image(figure: Figure, kind: str) -> str:
    data = base64.b64encode(rendered(figure, "svg", bbox_inches="tight")).decode("ascii")
    return f'<img class="{kind}" alt="The {kind}" src="data:image/svg+xml;base64,{data}">'


def _plots(order: Order, report: dict[str, Any]) -> Figure | None:
    """Plot the outputs' travel and rates, the traced points' speed, and the transmission angles."""
    try:
        motion = order.motion(361)
    except MotionError:
        return None
    outputs, traced = [own["joint"] for own in report["outputs"]], [own.name for own in order.traced]
    panels: dict[tuple[str, str], list[Series]] = {}
    for own in catalogue(order.rig, order.traced_points):
        wanted = {
            "Drive": True,
            "Frame": own.what.startswith("force") and bool(order.rig.loading.masses),
            "Joint": own.what == "load" or (own.owner in outputs and own.unit[0] != "N"),
            "Point": own.owner in traced and own.what in ("velocity", "acceleration"),
        }
        if wanted.get(own.kind, own.what == "transmission angle"):
            panels.setdefault((own.kind if own.kind == "Frame" else own.what, own.unit), []).append(own)
    if not panels:
        return None
    shown = list(panels.items())[:12]
    figure = Figure(figsize=(10, 2.5 * ((len(shown) + 2) // 3)), layout="constrained")
    for index, ((_, unit), series) in enumerate(shown, 1):
        axes = figure.add_subplot((len(shown) + 2) // 3, 3, index)
        plot(axes, motion.readings[:, 0], series, [own.values(motion) for own in series], unit)
        axes.set_xlabel(literal(f"{order.rig.model.drivers[0].name} ({order.rig.units()[0]})"))
        axes.legend(fontsize=7)
    return figure


def _forces(order: Order) -> list[str]:
    if not order.rig.loading:
        return []
    try:
        found = order.rig.forces(order.motion(721))
    except MotionError as error:
        return [f"<h2>Forces</h2><p>{plain(str(error))}</p>"]
    cells = [(force_words.HEADINGS, "th"), *((row, "td") for row in force_words.rows(order.rig, summary(found)))]
    rows = ["<tr>" + "".join(f"<{tag}>{plain(cell)}</{tag}>" for cell in row) + "</tr>" for row, tag in cells]
    return [
        '<h2>Forces</h2><table class="forces">',
        *rows,
        "</table>",
        *(f"<p>{plain(note)}</p>" for note in found.notes),
    ]


def as_html(order: Order) -> bytes:
    if order.rig.subject is None:
        report = order.rig.report()
    else:
        from ..checking import full_report

        report = full_report(order.rig, order.mechanism)
    name, diagram, plots = plain(order.rig.model.name or "Mechanism"), still(order), _plots(order, report)
    diagram.suptitle("")
    rows = [f'<tr class="{own.level}"><th>{own.topic}</th><td>{plain(own.text)}</td></tr>' for own in findings(report)]
    speeds = ", ".join(
        f"{driver.name} at {driver.speed:g} {'rad' if unit == 'deg' else unit}/s"
        for driver, unit in zip(order.rig.model.drivers, order.rig.units(), strict=True)
    )
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta '
        f'charset="utf-8"><title>{name}</title><style>{STYLE}</style></head>',
        f"<body><h1>{name}</h1>{_image(diagram, 'diagram')}<h2>Findings</h2><table>",
        *rows,
        "</table>",
        *_forces(order),
        f"<h2>Over the cycle, with {plain(speeds)}</h2>{_image(plots, 'plots')}" if plots else "",
        "</body></html>\n",
    ]
    return "\n".join(page).encode("utf-8")
