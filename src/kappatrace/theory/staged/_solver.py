"""A model with latency, stages or a delay."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from kappatrace._arrays import Floats
from kappatrace.theory._rates import RatesSolver
from kappatrace.theory._solver import ROUNDING, Growth
from kappatrace.theory.paper._generations import contacts_per_lifetime
from kappatrace.theory.staged._generations import Generation, staged_growth
from kappatrace.theory.staged._mesh import solve


class StagedSolver(RatesSolver):
    def _kappa(self, ages: Floats, generation: int | None) -> Floats:
        return self._solved(generation, lambda cases: cases.kappa(ages * self.model.gamma), "κ")

    def _lifetimes(self, generation: int | None) -> float:
        return float(self._solved(generation, Generation.period, "the infectious period"))

    def _traced_number(self, generation: int | None) -> float:
        return float(self._solved(generation, lambda cases: cases.reproduction_number, "R"))

    def _traced_share(self, generation: int | None) -> float:
        if self.model.infectious_stages == 1 or self._vanishes(generation):
            return super()._traced_share(generation)
        return float(self._solved(generation, Generation.traced_share, "the traced share"))

    def growth(self) -> Growth:
        if self._vanishes(None) and contacts_per_lifetime(self.model) == 0:
            return self._constant_rate(self.model.gamma)
        self._refuse_growth_without_a_limit()
        if abs(surplus := self.reproduction_number(None) - 1) <= ROUNDING:
            return Growth(0.0)
        return self._with_ratios(*staged_growth(self.model, surplus > 0))

    def _solved(
        self, generation: int | None, result: Callable[[Generation], ArrayLike], what: str
    ) -> Floats:
        return solve(self.model, lambda staged: result(Generation.of(staged, generation)), what)
