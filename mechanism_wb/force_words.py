# SPDX-License-Identifier: LGPL-2.1-or-later
"""Forces, flywheels and rests in words, alike for the panel, the report and the command line."""

from __future__ import annotations

from typing import Any

from solver import forces

from .rig import Rig
from .summary import plain_amount

HEADINGS = ["", "peak", "at", "RMS", "mean"]
NO_REST = "The loads balance nowhere in the cycle."


def rows(rig: Rig, summary: list[dict[str, Any]]) -> list[list[str]]:
    found = []
    for own in summary:
        name = f"{own['name']} {own['what']} ({own['unit']})"
        if own["peak"] is None:
            found.append([name, *["none"] * 4])
            continue
        peak, rms, mean = (
            f"{own[key] * (abs(own[key]) > 1e-9 * abs(own['peak']) + 1e-12) + 0.0:.5g}"
            for key in ("peak", "rms", "mean")
        )
        at = ", ".join(plain_amount(round(value, 2), unit) for value, unit in zip(own["at"], rig.units(), strict=True))
        found.append([name, peak, at, rms, mean])
    return found


def flywheel(wheel: forces.Flywheel) -> str:
    mean = wheel.mean_torque * (abs(wheel.mean_torque) > 1e-9 * wheel.energy_swing) + 0.0
    return (
        f"Flywheel: add {wheel.added:.4g} kg·m², for {wheel.inertia:.4g} in all, to stay from {wheel.speeds[0]:.5g} to "
        f"{wheel.speeds[1]:.5g} rad/s. "
        f"The energy swings by {wheel.energy_swing:.4g} J about a mean torque of {mean:.4g} N·m."
    )


def balance(rig: Rig, found: forces.Balance) -> str:
    labels = rig.reading.findings.get("labels", {})
    lines = [
        f"Counterweight on {labels.get(own.link, own.link)}: "
        f"{own.size:.4g} kg·{rig.model.unit} from {own.pivot}, towards "
        f"({', '.join(f'{round(part / (own.size or 1), 4) + 0.0:g}' for part in own.unbalance)}) as drawn."
        for own in found.counterweights
    ]
    return "\n".join([*lines, f"The peak shaking force goes from {found.before:.4g} N to {found.after:.4g} N."])


def rest(rig: Rig, found: forces.Rest) -> str:
    swing = f", swinging at {found.frequency:.5g} Hz" if found.frequency else ""
    return f"{'Stable' if found.stable else 'Unstable'} rest at {plain_amount(found.reading, rig.units()[0])}{swing}."
