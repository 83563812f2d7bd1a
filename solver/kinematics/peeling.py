# SPDX-License-Identifier: LGPL-2.1-or-later
"""Take closed-form groups off the outside of a linkage, one after another, until none is left to take.

What remains is the core. Solving runs the other way: the core, then the groups, last taken first.
A group is taken only if it uses up every equation on its links, so nothing redundant is ever dropped.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import embedded, unit
from .groups import Aimed, Anchor, Carried, Circle, Group, Line, Meeting, Turned
from .linkage import Linkage, Pin, Tie
from .poses import PlanarPose, State, resting
from .quantities import Along, Apart, Spot, Turn, links_of, scaled_terms
from .system import extras_in
from .tolerances import GAP

vector = PlanarPose.vector
Hold = Pin | Tie


@dataclass(frozen=True)
class Rail:
    """A link slides along `along` and turns with `carrier`."""

    carrier: str
    along: complex


@dataclass
class Peeled:
    groups: list[Group]
    links: list[str]
    pins: list[tuple[Pin, list[str]]]
    ties: list[Tie]


def peel(linkage: Linkage, closed_form: bool = True) -> Peeled:
    peeler = _Peeler(linkage)
    if closed_form:
        peeler.run()
    pins = [(pin, members) for pin, members in peeler.members.items() if len(members) > 1]
    links = [link for link in peeler.holds if link != linkage.ground]
    return Peeled(peeler.groups[::-1], links, pins, list(peeler.ties))


class _Peeler:
    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self.groups: list[Group] = []
        self.members = {pin: list(pin.links) for pin in linkage.pins}
        self.holds: dict[str, list[Hold]] = {link: [] for link in linkage.links}
        self.ties: dict[Tie, None] = {}
        self.joints = {joint.name: joint for joint in linkage.model.joints}
        for pin in linkage.pins:
            for link in pin.links:
                self.holds[link].append(pin)
        for tie in linkage.ties:
            self._add(tie)
        self.drawn = State(np.zeros((len(linkage.inputs), 1)), linkage.size)
        self.drawn.poses = dict.fromkeys(linkage.links, resting(linkage.planar))
        # An extra unknown is found by the core, unless it is a driver's own input.
        driven = {entry.quantity for entry in linkage.inputs}
        self.in_core = {linkage.ground}
        for total in [*linkage.travels.values(), *(stop.total for stop in linkage.stops)]:
            if not driven.issuperset(extras_in(scaled_terms(total, linkage.size), linkage.size)):
                self.in_core |= links_of(total)

    def _add(self, tie: Tie) -> None:
        self.ties[tie] = None
        for link in tie.links:
            self.holds[link].append(tie)

    def _drop(self, tie: Tie) -> None:
        del self.ties[tie]
        for link in tie.links:
            self.holds[link].remove(tie)

    def _others(self, hold: Hold, link: str) -> list[str]:
        joined = self.members[hold] if isinstance(hold, Pin) else sorted(hold.links)
        return [other for other in joined if other != link]

    def _on(self, link: str) -> list[Hold]:
        return [hold for hold in self.holds[link] if isinstance(hold, Tie) or len(self.members[hold]) > 1]

    def run(self) -> None:
        waiting = deque(reversed(self.linkage.links))
        while waiting:
            link = waiting.popleft()
            if link not in self.holds or link in self.in_core:
                continue
            found = self._planar(link) if self.linkage.planar else self._spatial(link)
            if found is None:
                continue
            group, new_tie = found
            for taken in group.links:
                for hold in self._on(taken):
                    waiting.extend(self._others(hold, taken))
                    if isinstance(hold, Tie):
                        self._drop(hold)
                    else:
                        self.members[hold].remove(taken)
                del self.holds[taken]
            if new_tie:
                self._add(new_tie)
            self.groups.append(group)

    def _spatial(self, link: str) -> tuple[Group, None] | None:
        holds = self._on(link)
        drives = [hold for hold in holds if isinstance(hold, Tie) and hold.driver is not None]
        names = {hold.joint for hold in holds if hold not in drives}
        joint = self.joints.get(names.pop()) if len(names) == 1 else None
        if joint is None or (joint.type, len(drives)) not in (("fixed", 0), ("revolute", 1), ("prismatic", 1)):
            return None
        drive = None
        for tie in drives:
            assert tie.driver is not None and tie.single
            if tie.single != self.linkage.travels[joint.name][0][1]:
                return None
            drive = tie.driver, 1.0 if link == joint.links[1] else -1.0, tie.single
        at = embedded(self.linkage.model.points[joint.at]) if joint.at else self.linkage.origins[link]
        base = joint.links[0] if link == joint.links[1] else joint.links[1]
        return Carried(link, base, at, unit(embedded(joint.axis or (0, 0, 1))), drive), None

    def _planar(self, link: str) -> tuple[Group, Tie | None] | None:
        holds = self._on(link)
        if len(holds) > 4:
            return None
        candidates = [self._single(link, holds)]
        for partner in dict.fromkeys(other for hold in holds for other in self._others(hold, link)):
            if partner not in self.in_core and len(self.holds[partner]) < 50:
                candidates.append(self._pair(link, partner, holds))
        found: list[tuple[Group | None, Tie | None]] = [(group, None) for group in candidates]
        for group, new_tie in [*found, self._between_rails(link, holds)]:
            if group is not None:
                margin = group.margin(self.drawn)
                # A group drawn at its singular posture has no side to keep; the core sorts that out.
                if margin is None or np.all(margin > 10 * GAP):
                    return group, new_tie
        return None

    def _hinge(self, link: str, holds: list[Hold], taken: tuple[str, ...]) -> Anchor | None:
        """Read holds that leave a link free only to turn about a known point."""
        if len(holds) == 1 and isinstance(holds[0], Pin):
            others = self._others(holds[0], link)
            return None if set(others) & set(taken) else Anchor(others[0], vector(holds[0].at))
        slots = [self._slot(link, hold, taken) for hold in holds]
        if len(slots) != 2 or slots[0] is None or slots[1] is None or slots[0][0] != slots[1][0]:
            return None
        at, lines = slots[0][0], sorted([slots[0][1], slots[1][1]], key=lambda line: line.through.driver is not None)
        fixed, driven = lines
        sine = (fixed.along / driven.along).imag
        bases = {name for line in lines for name in (line.carrier, line.through.link)}
        if len(bases) > 1 or fixed.through.driver is not None or abs(sine) < 1e-3:
            return None
        shift = fixed.along * (driven.through.shift / driven.along).imag / sine
        return Anchor(fixed.carrier, at, driven.through.driver, shift)

    def _ends(self, link: str, span: tuple[Spot, Spot]) -> tuple[complex, Spot, float] | None:
        """Return a span's point on the link, its other end, and +1 if the link has the head."""
        tail, head = span
        if (tail.link == link) == (head.link == link):
            return None
        return (vector(head.at), tail, 1.0) if head.link == link else (vector(tail.at), head, -1.0)

    def _slot(
        self, link: str, hold: Hold, taken: tuple[str, ...], rail: Rail | None = None
    ) -> tuple[complex, Line] | None:
        """Read a tie that keeps a point of the link on a known line."""
        if not isinstance(hold, Tie) or type(hold.single) is not Along:
            return None
        ends, carrier = self._ends(link, hold.single.span), hold.single.axis.link
        carrier = rail.carrier if rail and carrier == link else carrier
        if ends is None or carrier in taken or ends[1].link in taken:
            return None
        at, other, sense = ends
        normal = vector(hold.single.axis.along)
        shift = sense * self.linkage.size * normal if hold.driver is not None else 0j
        # The line passes the link's own point as drawn; that offset must turn with the line.
        offset_turns = other.link == carrier
        if not offset_turns and (shift or abs(((at - vector(other.at)) / normal).real) > 1e-12 * self.linkage.size):
            return None
        through = Anchor(other.link, at if offset_turns else vector(other.at), hold.driver, shift)
        return at, Line(through, carrier, -1j * normal)

    def _rail(self, link: str, holds: list[Hold], taken: tuple[str, ...]) -> Rail | None:
        """Read holds that leave a link free only to slide on a known one."""
        ties = [hold for hold in holds if isinstance(hold, Tie) and hold.driver is None]
        turns = [tie for tie in ties if isinstance(tie.single, Turn)]
        slides = [tie for tie in ties if type(tie.single) is Along]
        if (len(holds), len(turns), len(slides)) != (2, 1, 1) or turns[0].links != slides[0].links:
            return None
        assert isinstance(slides[0].single, Along)
        carrier = self._others(turns[0], link)[0]
        if carrier in taken or self._ends(link, slides[0].single.span) is None:
            return None
        return Rail(carrier, -1j * vector(slides[0].single.axis.along))

    def _locus(self, link: str, mount: Anchor | Rail, at: complex) -> Circle | Line | None:
        if isinstance(mount, Rail):
            return Line(Anchor(mount.carrier, at), mount.carrier, mount.along, link)
        radius = abs(at - mount.at)
        return Circle(mount, radius, link) if radius > 1e-6 * self.linkage.size else None

    def _mount(self, link: str, holds: list[Hold], taken: tuple[str, ...]) -> Anchor | Rail | None:
        return self._hinge(link, holds, taken) or self._rail(link, holds, taken)

    def _meeting(self, at: complex, first: Circle | Line | None, second: Circle | Line | None) -> Group | None:
        if first is None or second is None:
            return None
        # Lines at a changing angle can run off to infinity or fall together; the core follows those.
        if isinstance(first, Line) and isinstance(second, Line):
            steady = first.carrier == second.carrier and abs((first.along / second.along).imag) > 1e-3
            return Meeting(at, first, second) if steady else None
        return Meeting(at, first, second)

    def _single(self, link: str, holds: list[Hold]) -> Group | None:
        taken = (link,)
        for last in holds:
            mount = self._mount(link, [hold for hold in holds if hold is not last], taken)
            if mount is None or isinstance(last, Pin):
                continue
            quantity = last.single
            if isinstance(quantity, Turn) and isinstance(mount, Anchor):
                sense = 1.0 if quantity.second == link else -1.0
                return Turned(link, mount, self._others(last, link)[0], last.driver, sense)
            if isinstance(quantity, Apart) and not quantity.axis and (ends := self._ends(link, quantity.span)):
                circle = Circle(Anchor(ends[1].link, vector(ends[1].at)), quantity.drawn, None, last.driver)
                return self._meeting(ends[0], self._locus(link, mount, ends[0]), circle)
            if slot := self._slot(link, last, taken, mount if isinstance(mount, Rail) else None):
                return self._meeting(slot[0], self._locus(link, mount, slot[0]), slot[1])
            own_slot = type(quantity) is Along and quantity.axis.link == link and last.driver is None
            if own_slot and isinstance(quantity, Along) and isinstance(mount, Anchor):
                if ends := self._ends(link, quantity.span):
                    return Aimed(link, mount, Anchor(ends[1].link, vector(ends[1].at)), vector(quantity.axis.along))
        return None

    def _pair(self, link: str, partner: str, holds: list[Hold]) -> Group | None:
        taken = (link, partner)
        inner = [hold for hold in holds if self._others(hold, link) == [partner]]
        mounts = [self._mount(one, [hold for hold in self._on(one) if hold not in inner], taken) for one in taken]
        first, second = mounts
        if first is None or second is None:
            return None
        if len(inner) == 1 and isinstance(inner[0], Pin):
            at = vector(inner[0].at)
            return self._meeting(at, self._locus(link, first, at), self._locus(partner, second, at))
        rail = self._rail(link, inner, (link,))
        if rail and isinstance(first, Anchor) and isinstance(second, Anchor):
            return Aimed(link, first, second, 1j * rail.along, partner)
        return None

    def _between_rails(self, link: str, holds: list[Hold]) -> tuple[Group | None, Tie | None]:
        """A link on two slides makes its two neighbours turn as one, which stays behind as a tie."""
        by_neighbour: dict[tuple[str, ...], list[Hold]] = {}
        for hold in holds:
            by_neighbour.setdefault(tuple(self._others(hold, link)), []).append(hold)
        rails = [self._rail(link, own, (link,)) for own in by_neighbour.values()]
        if len(rails) != 2 or rails[0] is None or rails[1] is None:
            return None, None
        first, second = rails[0], rails[1]
        if abs((first.along / second.along).imag) < 1e-3:
            return None, None
        at = vector(tuple(self.linkage.origins[link]))
        line = Line(Anchor(first.carrier, at), first.carrier, first.along, link)
        other = replace(line, through=Anchor(second.carrier, at), along=second.along, link=None)
        return Meeting(at, line, other), Tie(holds[0].joint, ((1.0, Turn(first.carrier, second.carrier)),))
