# SPDX-License-Identifier: LGPL-2.1-or-later
"""The order of solving: a core that is followed by continuation, then closed-form groups."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..model.parts import Model
from .linkage import Linkage, kept, linkage_of
from .peeling import peel
from .poses import PlanarPose, SpatialPose, State, resting
from .quantities import links_of, scaled_terms
from .system import Row, System, extras_in, pin_rows, tie_rows


class Plan:
    def __init__(self, linkage: Linkage, closed_form: bool = True) -> None:
        self.linkage = linkage
        peeled = peel(linkage, closed_form)
        self.groups, self.core_links = peeled.groups, peeled.links
        drives = [tie for tie in peeled.ties if tie.driver is not None]
        self.core_drivers = [tie.driver for tie in drives if tie.driver is not None]
        self.driver_rows = tie_rows(drives, linkage)
        rows = [row for pin, members in peeled.pins for row in pin_rows(pin, members, linkage)]
        rows += tie_rows((tie for tie in peeled.ties if tie.driver is None), linkage)
        terms = [term for _, own in rows + self.driver_rows for term in own]
        in_core = {linkage.ground, *self.core_links}
        for total in [*linkage.travels.values(), *(stop.total for stop in linkage.stops)]:
            if links_of(total) <= in_core:
                terms += scaled_terms(total, linkage.size)
        self.extras = extras_in(terms, linkage.size)
        self.joint_rows = rows + [("", own) for extra in self.extras if (own := extra.definition(linkage.size))]
        # The core with its drivers let go.
        self.core = self.system(self.joint_rows)
        self._ground = linkage.ground

    def system(self, rows: Sequence[Row]) -> System:
        return System(self.linkage, self.core_links, self.extras, rows)

    def begin(self, inputs: Array, core: Array) -> State:
        """Start a state from the drivers' inputs and the core's postures."""
        linkage = self.linkage
        state = State(inputs, linkage.size)
        state.core = core
        state.poses[self._ground] = resting(linkage.planar)
        state.extras = {entry.quantity: [inputs[index]] for index, entry in enumerate(linkage.inputs)}
        if not self.core_links:
            return state
        if linkage.planar:
            centre = PlanarPose.vector(tuple(linkage.centre))
            for index, link in enumerate(self.core_links):
                x, y, angle = core[:, 3 * index : 3 * index + 3].T
                home = PlanarPose.vector(tuple(linkage.origins[link]))
                state.poses[link] = PlanarPose(home, (x + 1j * y) * linkage.size + centre, 1 + 0j, np.exp(1j * angle))
        else:
            rotations, origins = self.core.frames(core)
            for index, link in enumerate(self.core_links):
                anchor = origins[:, index] * linkage.size + linkage.centre
                state.poses[link] = SpatialPose(linkage.origins[link], anchor, rotations[:, index])
        for index, extra in enumerate(self.extras, self.core.link_coordinates):
            state.extras[extra] = [core[:, index]]
        return state

    def begin_rates(self, state: State, inputs: Sequence[Array], core: Sequence[Array]) -> None:
        """Add the first and second derivatives of the inputs and of the core."""
        state.inputs[1:] = inputs
        for index, entry in enumerate(self.linkage.inputs):
            state.extras[entry.quantity][1:] = [rates[index] for rates in inputs]
        if not self.core_links:
            return
        for index, extra in enumerate(self.extras, self.core.link_rates):
            state.extras[extra][1:] = [rates[:, index] for rates in core]
        twists, size = [self.core.twists(rates) for rates in core], self.linkage.size
        for index, link in enumerate(self.core_links):
            own = [twist[:, index] for twist in twists]
            if self.linkage.planar:
                state.poses[link].set_rates(*(size * (t[:, 0] + 1j * t[:, 1]) for t in own), *(t[:, 5] for t in own))
            else:
                state.poses[link].set_rates(*(size * t[:, :3] for t in own), *(t[:, 3:] for t in own))


def plan_of(model: Model, closed_form: bool = True) -> Plan:
    return kept(model, ("plan", closed_form), lambda: Plan(linkage_of(model), closed_form))
