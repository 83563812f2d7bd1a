# SPDX-License-Identifier: LGPL-2.1-or-later
"""The motion that is continuous with the drawn posture along one route, charted as far as it is needed."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError, listed
from ..model.parts import Model
from .curve import Curve, DrivenCore
from .events import DEAD_CENTRE, JOINT_STOP, Event
from .linkage import kept
from .mobility import mobility_of
from .path import Path, Start
from .poses import PlanarPose
from .routes import Route, Straight
from .solved import Chart, Solved
from .survey import Survey, stop_margin
from .tolerances import REACH
from .tracker import departures

# Charts reach this far past what they serve, to leave room for a window at the edge.
OVERSHOOT = 0.2
ENDLESS_SLIDE = 1e4
# A search for the end of a range gives up after this many steps or turns; a request may go further.
SEARCH_STEPS, SEARCH_TURNS = 2500, 256
MOST_STEPS, MOST_TURNS = 50_000, 4096
CREEPING_STEPS = 20_000
# A gear train's repeat is worked out from its ratios, up to this many turns.
LONGEST_REPEAT = 400
BOUNDED = ("revolute", "spherical", "universal", "fixed", "gear", "belt", "relation", "stop")


class Ambiguous(MotionError):
    """The drawn posture is singular, so more than one motion leads on from it."""


def driven_core(model: Model, closed_form: bool = True) -> DrivenCore:
    def make() -> DrivenCore:
        mobility = mobility_of(model, closed_form)
        mobility.require_driven()
        return DrivenCore(mobility)

    return kept(model, ("driven", closed_form), make)


def starts(curve: Curve, circuit: bool) -> list[Start]:
    """Return the motions through the drawn posture, each as its way forward and its way back."""
    found: list[Start] = []
    with np.errstate(all="ignore"):
        for first, second in departures(curve):
            if circuit or abs(first.slope[-1]) > 1e-7:
                found.append((first, second) if first.slope[-1] > 0 else (second, first))
                continue
            for way in (first, second):
                bend = way.node.bends[0, -1] if way.lead is None else way.node.postures[0, -1]
                if abs(bend) > 1e-9:
                    found.append((way, None) if bend > 0 else (None, way))
    return found


class Branch:
    def __init__(self, core: DrivenCore, route: Route, circuit: bool = False, choice: int | None = None) -> None:
        self.core, self.route, self.circuit = core, route, circuit
        inputs = core.linkage.inputs
        self.turning = any(inputs[index].quantity.angular for index in route.moving)
        self.on_axis = isinstance(route, Straight) and len(route.moving) == 1
        self.choices = 1
        self._start = self._departure(choice) if set(route.moving) & set(core.drivers) else None
        self._begin()

    def _begin(self) -> None:
        path = Path(Curve(self.core, self.route), self._start, self.circuit) if self._start else None
        self.chart = Chart(self.core, self.route, path)
        self.ends: dict[int, Event] = {}
        self.events: list[Event] = []
        self.charted = {-1: 0.0, 1: 0.0}
        self._horizon = 0.0
        self._endless: set[int] = set()
        # What steady motion lets one tell without going there: its stops, its repeat, and its slowest link's turn.
        self.foreseen: dict[int, Event] = {}
        self.repeat: float | None = None
        self.lap: float | None = None
        # The turns after which the core is likely to repeat, which a search is allowed to reach.
        slots = [joint.slots for joint in self.core.linkage.model.joints if joint.type == "geneva"]
        self._core_turns = min(math.prod(slots), LONGEST_REPEAT) if slots and self.turning else 0

    def _departure(self, choice: int | None) -> Start:
        found = starts(Curve(self.core, self.route), self.circuit)
        self.choices = len(found)
        names = listed(f"'{self.core.linkage.inputs[index].driver.name}'" for index in self.route.moving)
        if not found:
            raise MotionError(f"The mechanism is locked as drawn: {names} cannot move it. Draw it in another posture.")
        if len(found) > 1 and choice is None:
            kind = "change point" if any(all(start) for start in found) else f"dead centre of {names}"
            raise Ambiguous(
                f"The mechanism is drawn at a {kind}, from which it could move in {len(found)} ways. "
                "Draw it a little way along the motion that you mean."
            )
        return found[choice or 0]

    @property
    def period(self) -> float | None:
        return self.chart.period

    def limit(self, side: int) -> float:
        return self.ends[side].parameter if side in self.ends else side * math.inf

    def _serves(self, side: int, parameter: float) -> bool:
        return bool(self.period) or side in self.ends or side * parameter <= side * self.charted[side] - OVERSHOOT / 2

    def cover(self, low: float, high: float) -> None:
        """Chart the branch over these parameters, or up to its ends if they come first."""
        while not (self._serves(-1, low) and self._serves(1, high)):
            furthest = max(-low if not self._serves(-1, low) else 0.0, high if not self._serves(1, high) else 0.0)
            path = self.chart.path
            if (path and path.steps >= MOST_STEPS) or self._beyond_reason(furthest):
                raise InputError(
                    f"That reading is too far from the drawn one: a motion that does not repeat is followed for "
                    f"at most {MOST_TURNS} turns and {MOST_STEPS} steps. Ask for a nearer reading."
                )
            if self.on_axis:
                self._grow(MOST_STEPS, furthest)
            else:
                self._chart(min(low, 0.0) - OVERSHOOT, min(high, math.tau * MOST_TURNS) + OVERSHOOT, MOST_STEPS)

    def _beyond_reason(self, furthest: float) -> bool:
        searched = self._horizon >= math.tau * 4 if self.on_axis else self.charted[1] > 0
        return searched and furthest > (math.tau * MOST_TURNS if self.turning else 1e9)

    def complete(self) -> bool:
        """Chart until both ends are found or known not to exist. Return False if the search gave up."""
        while not self.period and len(self._endless | set(self.ends) | set(self.foreseen)) < 2:
            path, turns = self.chart.path, max(SEARCH_TURNS, self._core_turns + 1)
            steps = MOST_STEPS if self._core_turns else SEARCH_STEPS
            far = self._horizon >= (math.tau * turns if self.turning or self.circuit else ENDLESS_SLIDE)
            if far or (path and path.steps >= steps):
                if self._is_creeping():
                    self._grow(CREEPING_STEPS, 2 * max(self.charted[1], -self.charted[-1]))
                    continue
                return far and not self.turning and not self.circuit
            self._grow(steps, math.tau * self._core_turns if self._horizon < math.tau * self._core_turns else math.inf)
        return True

    def _is_creeping(self) -> bool:
        """Tell whether a stop is drawing near, or some link has yet to show its motion, as behind a lead screw."""
        path, size = self.chart.path, self.core.linkage.size
        if path is None or not self.turning or self.circuit:
            return False
        if path.steps >= CREEPING_STEPS or self._horizon >= math.tau * MOST_TURNS:
            return False
        for side in {-1, 1} - {*self.ends, *self.foreseen, *self._endless}:
            solved = Solved(self.chart, np.linspace(0, self.charted[side], 17))
            shares = [1 - (own := stop_margin(stop, solved)) / max(own[0], 1e-9) for stop in self.core.linkage.stops]
            for link, pose in solved.state.poses.items():
                shift = np.reshape(pose.anchor - pose.home, (-1, 1 if isinstance(pose, PlanarPose) else 3))
                turn = np.reshape(solved.turn(link), (len(solved.parameters), -1))
                shares += [
                    np.linalg.norm(shift, axis=1)[:17] / (3 * size),
                    np.linalg.norm(turn, axis=1)[:17] / math.tau,
                ]
            if any(len(own) > 1 and np.diff(own).min() > 1e-6 and own[-1] < 1 for own in shares):
                return True
        return False

    def _grow(self, most_steps: int, wanted: float = math.inf) -> None:
        if self.circuit:
            self._horizon = 4 * self._horizon or 64.0
        elif self.turning:
            self._horizon = min(4 * self._horizon, math.tau * (math.floor(min(wanted, 1e9) / math.tau) + 1)) or math.tau
            self._horizon = max(
                self._horizon, max(self.charted[1], -self.charted[-1]) // math.tau * math.tau + math.tau
            )
        else:
            self._horizon = 8 * self._horizon or (4.0 if self.chart.path else ENDLESS_SLIDE)
        self._chart(-self._horizon - OVERSHOOT, self._horizon + OVERSHOOT, most_steps)

    def _chart(self, low: float, high: float, most_steps: int) -> None:
        # Motions that were handed out keep the chart that they had, so an interruption here spoils nothing.
        self.chart = Chart(self.core, self.route, self.chart.path)
        try:
            self._survey(low, high, most_steps)
        except BaseException:
            self._begin()
            raise

    def _survey(self, low: float, high: float, most_steps: int) -> None:
        path = self.chart.path
        if path:
            path.extend(low, high, most_steps)
            if path.period and self.circuit:
                low, high = -path.period - OVERSHOOT, path.period + OVERSHOOT
        survey = Survey(
            self.chart, low, high, even=self.turning or self.circuit or not isinstance(self.route, Straight)
        )
        self.ends, self.events = survey.ends, survey.events
        self.charted = {-1: float(survey.grid[0]), 1: float(survey.grid[-1])}
        if self.on_axis:
            self._look_for_repeats(survey)

    def _look_for_repeats(self, survey: Survey) -> None:
        path = self.chart.path
        open_sides = [side for side in (1, -1) if side not in self.ends]
        if not open_sides:
            return
        reach = min(side * self.charted[side] for side in open_sides)
        base = path.period if path and not path.is_uniform else math.tau * self.turning
        laps = np.arange(1, (reach - OVERSHOOT / 2) // base + 1) * base if base else np.empty(0)
        returns = laps[self._as_drawn(open_sides[0] * laps)] if len(laps) else laps
        free = all(group.margin(survey.solved.state) is None for group in self.core.plan.groups)
        steady = not len(returns) and (path is None or path.is_steady())
        if steady and path and self.turning and not self.circuit:
            self._foresee_repeat(path.spins(), free)
        steady = steady and free
        if not (len(returns) or steady):
            return
        stops, drifts = self.core.linkage.stops, []
        for side in open_sides:
            solved = Solved(self.chart, np.array([0.0, side * (returns[0] if len(returns) else reach)]))
            drifts += [float(np.diff(stop_margin(stop, solved))[0]) for stop in stops]
            if min(drifts[len(drifts) - len(stops) :], default=0.0) > -1e-7:
                self._endless.add(side)
            elif steady and not self.circuit:
                self._foresee_stop(side * reach)
        if steady and (self.ends or max(map(abs, drifts), default=0.0) >= 1e-7):
            self.repeat = None
        if len(returns) and not self.ends and max(map(abs, drifts), default=0.0) < 1e-7:
            self.chart.period = period = float(returns[0])
            self.events = [event for event in self.events if -1e-7 <= event.parameter < period - 1e-7]
            for index, own in self.chart.windows.items():
                self.chart.windows[index] = [w for w in own if -w.width < w.centre < period + w.width]

    def _foresee_repeat(self, spins: Array, is_whole: bool) -> None:
        """`is_whole` says that the steady core is the whole mechanism; otherwise its repeat only guides the search."""
        ratios = [Fraction(spin).limit_denominator(LONGEST_REPEAT) for spin in spins.tolist()]
        turns = math.lcm(*(ratio.denominator for ratio in ratios))
        repeats = turns <= LONGEST_REPEAT and np.allclose(np.array(ratios, float), spins, rtol=1e-10, atol=0)
        if not is_whole:
            self._core_turns = turns if repeats else 0
            return
        self.lap = math.tau * min(math.ceil(1 / spins.min(initial=1.0) - 1e-9), LONGEST_REPEAT)
        joints = self.core.linkage.model.joints
        if repeats and all(joint.type in BOUNDED for joint in joints):
            self.repeat = math.tau * turns

    def _foresee_stop(self, far: float) -> None:
        parameters, found = far * np.array([0.0, 0.37, 0.61, 1.0]), []
        for stop in self.core.linkage.stops:
            margins = stop_margin(stop, Solved(self.chart, parameters))
            drift = margins[-1] - margins[0]
            if np.abs(margins - margins[0] - drift * parameters / far).max() > 1e-9 * (1 + abs(drift)):
                return
            found += [Event(float(far * margins[0] / -drift), JOINT_STOP, (), stop.joint)] if drift < -1e-7 else []
        self.foreseen[1 if far > 0 else -1] = min(found, key=lambda event: abs(event.parameter))

    def _as_drawn(self, parameters: Array) -> Array:
        same = np.ones(len(parameters), bool)
        solved = Solved(self.chart, parameters)
        for pose in solved.state.poses.values():
            shift = np.abs(np.reshape(pose.anchor - pose.home, (-1, 1 if isinstance(pose, PlanarPose) else 3)))
            turn = np.abs(pose.matrix - np.eye(3)).reshape(-1, 9)
            same &= ((shift.max(axis=1) < 1e-6 * self.core.linkage.size) & (turn.max(axis=1) < 1e-6))[: solved.count]
        return same

    def reaches(self, parameter: float) -> bool:
        slack = REACH * max(1.0, abs(parameter))
        return self.limit(-1) - slack <= parameter <= self.limit(1) + slack

    def on_dead_centre(self, parameters: Array) -> Array:
        hit = np.zeros(len(parameters), bool)
        for event in [*self.ends.values(), *self.events]:
            if event.kind == DEAD_CENTRE:
                # Along a circuit the reading changes with the square of the parameter.
                hit |= np.abs(self.chart.within_period(parameters) - event.parameter) <= REACH ** (
                    0.5 if self.circuit else 1
                )
        return hit


def axis_branch(model: Model, driver: int, closed_form: bool = True) -> Branch:
    """Return the branch of one driver, the others held."""
    direction = np.eye(len(model.drivers))[driver] if model.drivers else np.empty(0)
    return kept(
        model, ("branch", driver, closed_form), lambda: Branch(driven_core(model, closed_form), Straight(direction))
    )
