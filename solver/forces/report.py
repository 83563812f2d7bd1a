# SPDX-License-Identifier: LGPL-2.1-or-later
"""Forces as plain data. A value that does not exist is None."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from .analysis import Forces


def plain(values: Array) -> Any:
    return np.where(np.isfinite(values), (values + 0.0).astype(object), None).tolist()  # type: ignore[call-overload]


def add_forces(results: dict[str, Any], forces: Forces) -> None:
    """Add to what `mechanism solve --json` prints."""
    for joint, links in forces.joints.items():
        entry = results["joints"].setdefault(joint, {})
        entry |= {"force": plain(forces.force(joint)), "moment": plain(forces.moment(joint))}
        if len(links) > 2:
            entry["force_on"] = {link: plain(forces.force(joint, link)) for link in links}
    for key in ("efforts", "power", "shaking_force", "shaking_moment"):
        results[key] = plain(getattr(forces, key))
    results |= {"indeterminate": list(forces.indeterminate), "notes": forces.notes}


def _spread(values: Array, forces: Forces) -> dict[str, Any]:
    known = np.isfinite(values)
    if not known.any():
        return {"peak": None, "at": None, "rms": None, "mean": None}
    weights = known.astype(float)
    if known.sum() > 2:
        # The trapezium rule, so that a cycle's first posture does not count again as its last.
        weights[np.flatnonzero(known)[[0, -1]]] = 0.5
    values, weights = np.where(known, values, 0.0), weights / weights.sum()
    # The first of equal peaks, so that rounding does not choose among them.
    peak = int((known & (np.abs(values) >= np.abs(values).max() * (1 - 1e-9) - 1e-10)).argmax())
    return {
        "peak": float(values[peak]),
        "at": forces.motion.readings[peak].tolist(),
        "rms": float(np.sqrt(weights @ values**2)),
        "mean": float(weights @ values),
    }


def summary(forces: Forces) -> list[dict[str, Any]]:
    """Return the peak, its readings, the RMS and the mean of each effort, power, joint load and shaking."""
    rows = []
    for index, entry in enumerate(forces._bodies.linkage.inputs):
        rows.append((entry.driver.name, "effort", "N·m" if entry.quantity.angular else "N", forces.efforts[:, index]))
        rows.append((entry.driver.name, "power", "W", forces.power[:, index]))
    for joint, links in forces.joints.items():
        ends = links if len(links) > 2 else links[1:]
        loads, is_loose = np.max([forces.load(joint, link) for link in ends], axis=0), forces._loose(joint, None, 0)
        rows.append((joint, "load" if is_loose is None else "least load", "N", loads))
        if is_loose is not None and joint not in forces._equilibrium.beside_crossed_meshes:
            shared = np.max([np.linalg.norm(forces._shared_force(joint, link), axis=1) for link in ends], axis=0)
            if not np.allclose(shared, loads, rtol=1e-3, equal_nan=True):
                rows.append((joint, "shared load", "N", shared))
    if forces._loading.masses and not forces._static:
        moment = forces.shaking_moment
        rows.append(("frame", "shaking force", "N", np.linalg.norm(forces.shaking_force, axis=1)))
        rows.append(("frame", "shaking moment", "N·m", moment if moment.ndim == 1 else np.linalg.norm(moment, axis=1)))
    return [{"name": name, "what": what, "unit": unit} | _spread(values, forces) for name, what, unit, values in rows]
