"""Exact message passing on the configuration model as N → ∞ (docs/model.md).

Hold a node infectious from τ to now. For each past τ, one of its edges is described by

- quiet: F, it has not infected the node before τ, nor traced it since;
- infecting: f, the density that it infected the node at τ and has not traced it since.

Time is in units of 1/γ. The scheme is implicit and of second order, and integrates the
exponential kernels exactly, so that long steps are stable.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq

from kappatrace._arrays import Floats
from kappatrace._errors import NoResultError, SolverError
from kappatrace._model import Model
from kappatrace.theory._exponential_kernel import ExponentialKernel, end_weights
from kappatrace.theory._neighbour_pgf import neighbour_pgf

_MAX_STEPS = 6000
_MAX_ITERATIONS = 100
_ANDERSON_DEPTH = 6
_STEP_PER_TIME_SCALE = 0.4
_STEP_GROWTH = 1.25
_PACE_CHANGE = 0.25


class _StepTooLong(Exception):
    """An implicit step has no solution near its starting point."""


def refinements(model: Model, initial_fraction: float, horizon: float) -> Iterator[Floats]:
    """Rows of time, P_S and P_I, again and again with every step halved."""
    _refuse_percolating_start(model, initial_fraction)
    first = _with_own_steps(model, initial_fraction, horizon)
    times = (rows := np.transpose(first.history))[0]
    yield rows
    while 2 * len(times) <= _MAX_STEPS:
        times = np.interp(np.arange(2 * len(times) - 1) / 2, np.arange(len(times)), times)
        march = _March(model, initial_fraction, first.spreads_until)
        try:
            for time in times[1:]:
                march.advance(time)
        except _StepTooLong:
            return
        yield np.transpose(march.history)


def _refuse_percolating_start(model: Model, initial_fraction: float) -> None:
    reach = model.p * initial_fraction * model.law.neighbour_pgf(1.0, 1)
    if model.traces and model.recursive and model.direction == "full" and reach >= 1:
        raise NoResultError(
            "the initial cases alone percolate under recursive tracing: p × initial_fraction × "
            f"mean excess degree is {reach:.3g} and must be below 1; lower initial_fraction or "
            "p, or simulate"
        )


def _with_own_steps(model: Model, initial_fraction: float, horizon: float) -> "_March":
    """March with steps that follow the epidemic's pace, to the horizon or the epidemic's end."""
    march, contact = _March(model, initial_fraction), model.beta / model.gamma
    step = min(_STEP_PER_TIME_SCALE / (1 + contact + march.spread), horizon / 4)
    if model.traces and model.recursive:
        step /= 50  # the first step has no pace of tracing to be held against
    time, peak_prevalence, peak_force = 0.0, initial_fraction, march.force
    while time < horizon and march.history[-1][2] > 1e-6 * peak_prevalence:
        if 4 * len(march.history) > _MAX_STEPS or time + step == time:
            raise SolverError(
                f"exact message passing needs more than {_MAX_STEPS} steps for this epidemic; "
                "ask for earlier times or more initial cases, or simulate"
            )
        before = march.force
        try:
            march.advance(time + step, cautious=model.recursive and step > 1e-4 * time)
        except _StepTooLong:
            step /= 2
            continue
        time += step
        peak_prevalence = max(peak_prevalence, march.history[-1][2])
        peak_force = max(peak_force, march.force)
        longest = horizon / 4
        if march.force > 1e-8 * peak_force:
            pace = 1 + contact + max(math.log(march.force / before) / step, 0)
            ebb = (peak_force / march.force) ** 0.2
            untraced_growth = march.spread - contact - 1
            longest = min(longest, _STEP_PER_TIME_SCALE / max(pace / ebb, untraced_growth / 2))
        else:
            march.spreads_until = min(march.spreads_until, time)
        step = min(step * _STEP_GROWTH, longest)
    return march


class _March:
    """The edge messages at the present time, for every past τ."""

    def __init__(
        self, model: Model, initial_fraction: float, spreads_until: float = math.inf
    ) -> None:
        self._model, self._law = model, model.law
        self._neighbour_pgf = neighbour_pgf(model.law)
        self._seeded, self._spared = initial_fraction, 1 - initial_fraction
        self._contact = model.beta / model.gamma
        self._waiting = ExponentialKernel(self._contact, _MAX_STEPS)  # for a contact
        self._surviving = ExponentialKernel(1, _MAX_STEPS)
        self._transmitting = ExponentialKernel(self._contact + 1, _MAX_STEPS)
        self._times = np.zeros(1)
        self._messages = np.array([[1.0], [self._contact * initial_fraction]])
        self._drift = np.zeros((2, 1))
        # After this time new infections are negligible, and steps may outgrow their time scale.
        self.spreads_until = spreads_until
        self.history = [(0.0, self._spared, initial_fraction)]

    @property
    def force(self) -> float:
        """f(t, t)."""
        return float(self._messages[1, -1])

    @property
    def spread(self) -> float:
        """The rate at which a new case infects others."""
        others = self._law.neighbour_pgf(self._messages[0, -1], 1)
        return self._contact * self._spared * abs(others)

    def advance(self, time: float, cautious: bool = False) -> None:
        """Take one step, or raise `_StepTooLong` and stay.

        A cautious step must not pass over a sharp change in the pace of tracing.
        """
        step, times = time - self._times[-1], np.append(self._times, time)
        for kernel in (self._waiting, self._surviving, self._transmitting):
            kernel.set_last_step(len(times) - 2, step)
        # The column for τ = now holds no infections until they are solved for.
        start = np.hstack([self._messages, [[self._messages[0, -1]], [0.0]]])
        messages = self._traced(start, times) if self._model.traces else start
        drift = (messages - start) / step
        if cautious and len(times) > 2:
            surprise, pace = abs(drift[0, 0] - self._drift[0, 0]), abs(drift[0, 0])
            sensitivity = abs(self._law.neighbour_pgf(1.0, 1))
            if surprise > _PACE_CHANGE * pace and surprise * step * sensitivity > 1e-7:
                raise _StepTooLong
        if time <= self.spreads_until:
            messages[:, -1] = self._transmitted(messages, time, step)
        self._times, self._messages, self._drift = times, messages, drift

        quiet, infecting = np.clip(messages[0], 1e-300, 1), messages[1]
        initial = self._seeded * math.exp(-time) * self._law.pgf(quiet[0])
        infected = self._law.mean * self._neighbour_pgf(quiet)[0] * infecting
        later = self._spared * self._surviving.behind(infected)[-1]
        self.history.append((time, self._spared * self._law.pgf(quiet[-1]), initial + later))

    def _neighbour(self, messages: Floats) -> Floats:
        """B/z and A/z without their factor e^(−γ(t − s))."""
        neighbour = self._neighbour_pgf(messages[0])
        neighbour[1] *= messages[1]
        return neighbour

    def _traced(self, start: Floats, times: Floats) -> Floats:
        """The messages less what the neighbour's detection during this step reveals."""
        model, step = self._model, times[-1] - times[-2]
        near, far = end_weights(1, step)
        chained = model.recursive * (near + far) / step
        diagnosis = model.sigma / model.gamma
        survived = np.append(np.exp(times[:-1] - times[-2]), 0)
        settled = survived * (diagnosis * near + chained) * self._neighbour(start)
        pending = survived * (diagnosis * far - chained)
        seeded_and_waiting = self._seeded * np.exp(-self._contact * times)

        def update(messages: Floats) -> Floats:
            # The chances that the neighbour becomes an index case in this step, by infection time
            if_we_infect, if_others_infect = settled + pending * self._neighbour(messages)
            if_others_infect *= self._spared
            loss, later = np.zeros_like(start), self._contact * self._spared * if_we_infect
            if model.traces_forward:
                earlier = seeded_and_waiting * if_we_infect[0]
                earlier += self._waiting.behind(if_others_infect)
                earlier[-1] = 0
                loss[1] = self._contact * earlier
            if model.traces_forward and model.traces_backward:
                loss[0] = earlier + self._waiting.ahead(later + if_others_infect)
            elif model.traces_backward:
                loss[0] = self._waiting.ahead(later)
            return start - model.p * loss

        scale = np.array([[1.0], [1 / (np.abs(start[1]).max() + 1e-100)]])
        tolerance = max(1e-7 * min(step, 1), 1e-12)
        # Near percolation a second solution comes close, on which tracing is undone. A guess
        # from well below finds the true one.
        for guess in (start + step * np.hstack([self._drift, np.zeros((2, 1))]), 0.8 * start):
            messages = _fixed_point(update, guess, tolerance, scale)
            if messages is not None and messages[0, 0] <= start[0, 0] + 10 * tolerance:
                return messages
        raise _StepTooLong

    def _transmitted(self, messages: Floats, time: float, step: float) -> tuple[float, float]:
        """F(t, t) and f(t, t), which depend on each other."""
        untraced, infected = self._neighbour(messages)
        earlier = self._seeded * math.exp(-(self._contact + 1) * time) * untraced[0]
        earlier += self._spared * self._transmitting.behind(infected)[-1]
        instant = self._spared * self._transmitting.weight_of_now
        halfway = float(messages[0, -1]) - step * self.force / 2

        def quiet(force: float) -> float:
            return max(halfway - step * force / 2, 1e-300)

        def surplus(force: float) -> float:
            gain = instant * self._law.neighbour_pgf(quiet(force), 1)
            return force - self._contact * (earlier + gain * force)

        least = self._contact * earlier
        if least <= 0:
            return quiet(0), 0.0
        most = 1000 * least
        if not surplus(most) > 0:
            raise _StepTooLong
        force = brentq(surplus, 0, most, xtol=1e-12 * least + 1e-300)
        return quiet(force), force


def _fixed_point(
    update: Callable[[Floats], Floats], guess: Floats, tolerance: float, scale: Floats
) -> Floats | None:
    """Iterate with Anderson's acceleration: chains of tracing make plain iteration slow."""
    images: deque[Floats] = deque(maxlen=_ANDERSON_DEPTH)
    residuals: deque[Floats] = deque(maxlen=_ANDERSON_DEPTH)
    for _ in range(_MAX_ITERATIONS):
        image = update(guess)
        residual = ((image - guess) * scale).ravel()
        size = np.abs(residual).max()
        if size <= tolerance:
            return image
        if not size < 1e3:
            break
        guess = image
        if images:
            mixture = np.linalg.lstsq((residual - residuals).T, residual)[0]
            guess = image - (mixture @ (image.ravel() - images)).reshape(image.shape)
        images.append(image.ravel())
        residuals.append(residual)
    return None
