# SPDX-License-Identifier: LGPL-2.1-or-later
"""Seeded random mechanisms."""

import numpy as np

from support import xy


def random_planar(seed):
    """A crank, then random dyads of every kind hung on whatever is there."""
    random = np.random.default_rng(seed)
    points, links, joints = (
        {"O": [0, 0], "A": xy(random.uniform(8, 25) * np.exp(1j * random.uniform(0, 7)))},
        {"frame": ["O"], "crank": ["O", "A"]},
        [],
    )

    def point(*carriers):
        name = f"P{len(points)}"
        points[name] = random.uniform(-90, 90, 2).tolist()
        for link in carriers:
            links.setdefault(link, []).append(name)
        return name

    def slide(kind, guide, slider, at):
        links.setdefault(slider, []), links.setdefault(guide, [])
        joints.append(
            {
                "name": f"J{len(joints)}",
                "type": kind,
                "links": [guide, slider],
                "at": at,
                "axis": random.normal(size=2).tolist(),
            }
        )

    for number in range(random.integers(1, 4)):
        older, newest = str(random.choice(list(links)[:-1])), list(links)[-1]
        a, b, kind = f"a{number}", f"b{number}", random.choice(["RRR", "RRR", "RRP", "RPR", "RPP", "slot", "fork"])
        if newest == "crank":
            links[a] = ["A"]
        else:
            point(newest, a)
        if kind == "RRR":
            point(older, b), point(a, b)
        elif kind == "RRP":
            slide("prismatic", older, b, point(a, b))
        elif kind == "RPR":
            slide("prismatic", a, b, point(older, b))
        elif kind == "RPP":
            slide("prismatic", a, b, point(b)), slide("prismatic", older, b, point(b))
        elif kind == "slot":
            slide("slot", older, a, point(a))
        else:
            slide("slot", a, older, point(older))
    point(list(links)[-1])
    return {
        "points": points,
        "links": links,
        "ground": "frame",
        "joints": joints,
        "drivers": [{"joint": "O", "speed": 2, "acceleration": -1}],
    }


def random_spatial(seed):
    """A single loop of random hinges and one other joint, with one freedom."""
    random = np.random.default_rng(seed)
    kinds = [
        ["revolute"] * 7,
        ["revolute", "cylindrical", "cylindrical", "cylindrical"],
        ["revolute", "spherical", "universal", "prismatic"],
        ["revolute", "screw", "spherical", "cylindrical"],
        ["revolute", "planar", "universal", "revolute"],
    ][seed % 5]
    names = [f"link{i}" for i in range(len(kinds))]
    points = {f"P{i}": random.uniform(-50, 50, 3).tolist() for i in range(len(kinds))}
    joints = []
    for i, kind in enumerate(kinds):
        keys = {"spherical": {}, "universal": {"axes": random.normal(size=(2, 3)).tolist()}}.get(
            kind, {"axis": random.normal(size=3).tolist()}
        )
        ends = [names[i], names[(i + 1) % len(names)]]
        joints.append(
            {"name": f"J{i}", "type": kind, "links": ends, "at": f"P{i}"}
            | keys
            | ({"lead": 20} if kind == "screw" else {})
        )
    links = {name: [f"P{i}"] for i, name in enumerate(names)}
    return {
        "points": points,
        "links": links,
        "ground": names[0],
        "joints": joints,
        "drivers": [{"joint": "J0", "speed": 2, "acceleration": -1}],
    }
