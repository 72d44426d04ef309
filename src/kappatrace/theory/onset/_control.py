"""Control by a date: dying out, with the time left. A child has less, so it is one march."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kappatrace._arrays import Floats
from kappatrace.theory.onset._case import Case, settled
from kappatrace.theory.onset._courses import Courses
from kappatrace.theory.onset._mesh import ORDER, Mesh, graded, with_history

_STEPS = 2  # as a multiple of the other meshes' fineness: a march looks only to one side


def loss_of_control(courses: Courses, by: float) -> float:
    """With less time left than the shortest incubation, control is lost for sure."""
    incubation, transmission = courses.incubation, courses.transmission
    if by < (least := incubation.values[0]):
        return 1.0
    # The onsets of the first case, and of the next two generations
    step = [transmission, *[incubation] * courses.from_onset]
    features = [courses.features(incubation, *step * n) for n in range(3)]
    features.append(np.c_[[least, features[1][1, 3] * incubation.is_fixed / 30, 1]])
    span = max(by - least, 1e-6 * features[1][1, 3])
    features.append(np.c_[[least + span / 2, 0.3 * span, 1]])  # no step may grow long
    (times,) = graded(np.hstack(features), least, least + span, _STEPS * courses.fineness)
    # Before the start all stands still, so that the first steps have their full stencil.
    times = np.r_[least - (times[1] - least) * np.arange(ORDER - 1, 0, -1), times]
    march = _March(courses, times)
    for now in range(ORDER - 1, len(times)):
        march.take_step(now)
    return float(1 - march.controlled[-1])


class _March:
    def __init__(self, courses: Courses, times: Floats) -> None:
        self._courses, self._times, self._size = courses, times, len(courses.ages.nodes)
        self._later, self._earlier = courses.delayed(1), courses.delayed(-1)
        self._states = np.zeros((len(times), 2 * self._size))
        self.controlled = np.zeros(len(times))
        # With the delay: control if traced, and being an index case whose line is controlled
        self._traced, self._index_cases = np.zeros((2, len(times), self._size))
        self._case = case = Case(courses)
        self._oldest = (
            courses.transmission.values[-1] + courses.onsets.nodes[-1] * courses.from_onset
        )
        self._rules: dict[object, Any] = {}
        self._born = courses.running_sums(courses.stepwise(case.isolated).sums())

    def take_step(self, now: int) -> None:
        courses, size, shape = self._courses, self._size, self._courses.learns.shape
        time, times = self._times[now], Mesh.of(self._times[: now + 1])
        case = self._case if time >= courses.incubation.values[-1] else Case(courses, time)
        limit = time - self._times[ORDER - 1]

        def rule(make: Callable[..., Any], *ends: Floats) -> Any:
            """Over infections up to the limit. Once that is past them all, it stays the same."""
            if limit < self._oldest:
                return make(*ends, limit)
            if (key := (make, *map(id, ends))) not in self._rules:
                self._rules[key] = make(*ends)
            return self._rules[key]

        def untraced(ends: Floats) -> tuple[Floats, Floats]:
            """The infections whose line is controlled: those known, and per unit of the unknown."""
            nodes = rule(courses.stepwise, ends)
            spread = times.integrals(nodes, time - nodes.at)
            known = spread @ self.controlled[: now + 1]
            return courses.running_sums(known), courses.running_sums(spread[:, -1])

        born = untraced(self._case.isolated)
        windows = [
            (
                untraced(opens) if opens.any() else (0.0, 0.0),
                with_history(courses.ages, times, self._traced, *rule(self._case.traceable, opens)),
            )
            for opens in self._case.windows
            if case.forward
        ]
        if case.backward:
            heard = with_history(courses.ages, times, self._index_cases, *rule(self._case.tracers))
        too_late = courses.incubation.survival(np.array([time]))

        def step(state: Floats) -> Floats:
            controlled, index_cases = state[:size], state[size:]
            untouched, traced = controlled[-1], self._later @ controlled
            as_index = [
                self._born - early - unit * untouched - (known + spread @ traced).reshape(shape)
                for (early, unit), (spread, known) in windows
            ]
            lines = case.offspring(self._born - born[0] - born[1] * untouched, as_index)
            messages = None
            if case.backward:
                messages = heard[1] + heard[0] @ (self._earlier @ index_cases)
                messages = case.backward * messages.reshape(shape)
            lost, index_cases = case.survival(lines, messages)
            return np.r_[1 - too_late - lost, index_cases]

        start = self._states[now - 1]
        if now >= ORDER:
            steps = np.diff(self._times[now - 2 : now + 1])
            start = start + (start - self._states[now - 2]) * steps[1] / steps[0]
        state = settled(lambda shifted: 1 + step(shifted - 1), 1 + start, 1e-8) - 1
        rows = slice(now if now >= ORDER else 0, now + 1)
        self._states[rows], self.controlled[rows] = state, state[size - 1]
        self._traced[rows] = self._later @ state[:size]
        self._index_cases[rows] = self._earlier @ state[size:]
