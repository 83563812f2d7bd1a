# SPDX-License-Identifier: LGPL-2.1-or-later
"""A check's findings in words, for the command line, the panels and the report."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver.errors import counted, listed

Report = dict[str, Any]
# Writes a value of a unit: "deg", "mm" and the like.
Amount = Callable[[float, str], str]


@dataclass(frozen=True)
class Finding:
    topic: str
    text: str
    # "note", "warning" or "error".
    level: str = "note"
    links: tuple[str, ...] = ()
    joints: tuple[str, ...] = ()
    # The index of a freedom to wiggle, or the reading to jump to.
    freedom: int | None = None
    reading: float | None = None
    driver: int = 0


def plain_amount(value: float, unit: str) -> str:
    return f"{round(value, 6) + 0.0:.6g}{'°' if unit == 'deg' else ' ' + unit.replace('^3', '³')}"


def in_a_sentence(report: Report, amount: Amount = plain_amount) -> str:
    if report["problem"]:
        return str(report["problem"])
    kind = f"A {report['grashof']} four-bar" if report["grashof"] else "A mechanism"
    drivers = "; ".join(_reach(driver, amount) for driver in report["drivers"])
    return f"{kind} with {counted(report['mobility'], 'freedom')}: {drivers}."


def _end(end: dict[str, Any]) -> str:
    if end["joint"] and end["joint"].endswith(" limits"):
        return "its limit"
    if end["joint"]:
        return f"the limit of '{end['joint']}'"
    return {"binding": "the joints binding", "infinity": "a link running off to infinity"}.get(
        end["kind"], f"a {end['kind']}"
    )


def _reach(driver: dict[str, Any], amount: Amount, with_causes: bool = False) -> str:
    name, unit = f"'{driver['name']}'", driver["unit"]
    if driver["range"] is None:
        text = f"{name} turns fully" if driver["full_turn"] else f"{name} slides without end"
        if driver["searched"]:
            return f"{text}, as far as was searched ({' to '.join(amount(end, unit) for end in driver['searched'])})"
        repeats = driver["period"] and (driver["period"] != 360 or unit != "deg")
        return f"{text}, repeating every {amount(driver['period'], unit)}" if repeats else text
    ends = zip(("from", "to" if driver["ends"][0] else "up to"), driver["ends"], strict=True)
    spans = [f"{word} {amount(end['reading'], unit)}{f' ({_end(end)})' * with_causes}" for word, end in ends if end]
    if driver["searched"]:
        side = 0 if driver["ends"][1] else 1
        spans.append(f"and has no other end as far as was searched ({amount(driver['searched'][side], unit)})")
    return f"{name} goes {' '.join(spans)}"


def findings(report: Report, amount: Amount = plain_amount) -> list[Finding]:
    label = report.get("labels", {})

    def names(links: Any) -> str:
        return listed(label.get(link, link) for link in links)

    found = [Finding("Mobility", _mobility(report))]
    if report["grashof"]:
        found.append(Finding("Grashof class", report["grashof"]))
    if report["problem"] and not report.get("conflicts"):
        found.append(Finding("Cannot be posed", report["problem"], "warning"))
    for own in report.get("conflicts", []):
        found.append(Finding("Conflict", own["message"], "error", tuple(own["parts"]), tuple(own["joints"])))
    for index, freedom in enumerate(report["freedoms"]):
        moves, joints = tuple(freedom["moves"]), tuple(filter(None, [freedom["driver"] or freedom["joint"]]))
        lead = f"'{joints[0]}'{'' if freedom['driver'] else ', not driven,'}" if joints else "An undriven freedom"
        text = f"{names(moves)} can spin idly" if freedom["idle"] else f"{lead} moves {names(moves)}"
        found.append(Finding("Idle spin" if freedom["idle"] else "Freedom", text, "note", moves, joints, index))
    found += [_redundancy(own) for own in report["redundant_joints"]]
    found += [Finding("Rigid group", f"{names(own)} move as one", "note", tuple(own)) for own in report["rigid_groups"]]
    if report["shaky"]:
        found.append(Finding("Shaky", "Some links give to first order, although they cannot really move", "warning"))
    for index, driver in enumerate(report["drivers"]):
        if driver["range"] or not report["problem"]:
            found.append(Finding("Driver", _reach(driver, amount, with_causes=True), joints=(driver["name"],)))
        for point in driver["change_points"]:
            text = f"at {amount(point['reading'], driver['unit'])} of '{driver['name']}'; the motion goes smoothly on"
            found.append(
                Finding("Change point", text, "warning", tuple(point["links"]), reading=point["reading"], driver=index)
            )
    return found + _measures(report, names, amount) + _remarks(report, names) + _clashes(report, names, amount)


def _mobility(report: Report) -> str:
    text = f"{report['mobility']} (Gruebler's count: {report['gruebler']}"
    if report["redundant"]:
        text += f"; {counted(report['redundant'], 'redundant equation')}"
    return text + (f"; {report['idle']} idle)" if report["idle"] else ")")


def _redundancy(own: dict[str, Any]) -> Finding:
    text = f"{listed(own['joints'])} repeat {counted(own['count'], 'equation')}"
    if "harmless" in own:
        text += ". " + own["message"]
    return Finding("Redundant", text, "note" if own.get("harmless", True) else "warning", (), tuple(own["joints"]))


def _measures(report: Report, names: Any, amount: Amount) -> list[Finding]:
    found, unit = [], report["drivers"][0]["unit"] if report["drivers"] else ""
    for own in report["outputs"]:
        text = f"{names([own['link']])} at '{own['joint']}': {amount(own['stroke'], own['unit'])}"
        if own["limit_positions"]:
            text += f", turning back at {listed(amount(at, unit) for at in own['limit_positions'])}"
        text += f"; time ratio {own['time_ratio']:.4f}" if own["time_ratio"] else ""
        found.append(
            Finding("Swing" if own["unit"] == "deg" else "Stroke", text, "note", (own["link"],), (own["joint"],))
        )
    for own in report["transmission_angles"]:
        low, high = (f"{own[end]:.2f}° at {amount(round(own[end + '_at'], 2), unit)}" for end in ("low", "high"))
        worst = own["low_at"] if own["low"] < 180 - own["high"] else own["high_at"]
        found.append(
            Finding("Transmission", f"at '{own['pin']}': from {low} to {high}", joints=(own["pin"],), reading=worst)
        )
    return found


def _remarks(report: Report, names: Any) -> list[Finding]:
    remarks = {
        "stretching": ("Stretches", "must change length for the mechanism to move", "note"),
        "kept_as_drawn": ("Kept as drawn", "no length dimension, so the drawn length is kept", "note"),
        "parked": ("Held as drawn", "could slide while nothing else moves, so it is held", "note"),
        "inactive": ("Switched off", "left out, as FreeCAD leaves it out", "note"),
        "held": ("Held", "kept as drawn while the drivers move", "note"),
        "loose": ("Loose", "nothing ties this to the ground; it stays where it is", "warning"),
    }
    found = [
        Finding(topic, f"{names(report[key])}: {text}", level, tuple(report[key]))
        for key, (topic, text, level) in remarks.items()
        if report.get(key)
    ]
    for own in report.get("warnings", []):
        found.append(Finding("Warning", own["message"], "warning", (), tuple(own["joints"])))
    return found


def _clashes(report: Report, names: Any, amount: Amount) -> list[Finding]:
    found, drivers = [], [driver["name"] for driver in report["drivers"]]

    def at(own: dict[str, Any], *readings: float) -> str:
        unit = report["drivers"][drivers.index(own["driver"])]["unit"]
        return " to ".join(amount(round(reading, 2), unit) for reading in readings) + f" of '{own['driver']}'" * (
            len(drivers) > 1
        )

    for own in report.get("interference", []):
        spans, worst = listed(at(own, *span) for span in own["ranges"]), amount(float(f"{own['volume']:.4g}"), "mm^3")
        text = f"{names(own['parts'])} overlap from {spans}; by {worst} at {at(own, own['worst_at'])}"
        found.append(
            Finding(
                "Clash", text, "error", tuple(own["parts"]), (), None, own["worst_at"], drivers.index(own["driver"])
            )
        )
    partly = listed(at(own, *own["span"]) for own in report.get("searched_in_part", []))
    if report.get("interference") == []:
        found.append(Finding("Clash", f"None from {partly}" if partly else "None over the whole motion"))
    if partly:
        found.append(
            Finding(
                "Clash search", f"Only {partly} was searched; the motion goes on without repeating there", "warning"
            )
        )
    for own in report.get("clearances", []):
        gap = (
            f"come within {amount(round(own['distance'], 3), 'mm')}, at {at(own, own['at'])}"
            if own["distance"]
            else "touch"
        )
        found.append(
            Finding(
                "Clearance",
                f"{names(own['parts'])} {gap}",
                "note",
                tuple(own["parts"]),
                (),
                None,
                own["at"],
                drivers.index(own["driver"]),
            )
        )
    return found
