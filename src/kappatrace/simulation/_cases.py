"""The record of cases that both event loops write, and the rates that both read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kappatrace._arrays import Floats
from kappatrace._model import Model

INFECTIOUS, RECOVERED, DIAGNOSED, TRACED = -1, 0, 1, 2
CAUSES = ("recovered", "diagnosed", "traced")
NOBODY = -1


class Cases(NamedTuple):
    """Columns with a row per case. Each run's rows stand together, in order of infection."""

    run: NDArray[np.int32]
    node: NDArray[np.int32]
    infector: NDArray[np.int32]
    generation: NDArray[np.int32]
    infected_at: Floats
    removed_at: Floats
    cause: NDArray[np.int8]

    @classmethod
    def empty(cls, rows: int) -> "Cases":
        types = [np.int32] * 4 + [np.float64] * 2 + [np.int8]
        return cls._make(np.empty(rows, dtype) for dtype in types)

    @property
    def rows(self) -> int:
        return len(self.run)

    def take(self, rows: slice | NDArray[np.bool_]) -> "Cases":
        return Cases._make(column[rows] for column in self)


class Process(NamedTuple):
    """A model in the form that compiled code takes."""

    beta: float
    gamma: float
    diagnosed_share: float
    p: float
    backward: bool
    forward: bool
    recursive: bool

    @classmethod
    def of(cls, model: Model) -> "Process":
        return cls(
            model.beta,
            model.gamma,
            model.sigma / model.gamma,
            model.p,
            model.traces_backward,
            model.traces_forward,
            model.recursive,
        )
