"""What a scenario is: rates, tracing policy and degree law."""

from dataclasses import dataclass

from kappatrace._checks import choice, number
from kappatrace._degrees import DegreeLaw

DIRECTIONS = ("backward", "forward", "full")
MODES = ("one-step", "recursive")


@dataclass(frozen=True)
class Model:
    """An SIR epidemic with contact tracing.

    beta: contact rate on one edge.
    alpha: rate of unseen recovery.
    sigma: rate of diagnosis.
    p: chance that an index case reveals a given infectious neighbour.
    degree: the law of downstream edges on a tree, of all edges on a network.
    direction: whom an index case can reveal: its infector ("backward"), its infectees
        ("forward") or every infectious neighbour ("full").
    mode: whether traced cases are index cases in turn ("recursive") or not ("one-step").
    """

    beta: float
    alpha: float
    sigma: float
    p: float
    degree: DegreeLaw | None = None
    direction: str = "full"
    mode: str = "recursive"

    def __post_init__(self) -> None:
        self.__dict__.update(
            beta=number("beta", self.beta),
            alpha=number("alpha", self.alpha),
            sigma=number("sigma", self.sigma),
            p=number("p", self.p, high=1),
            direction=choice("direction", self.direction, DIRECTIONS),
            mode=choice("mode", self.mode, MODES),
        )
        number("alpha + sigma", self.gamma, exclusive=True)
        if not isinstance(self.degree, DegreeLaw | None):
            raise ValueError(
                f"degree must be a degree law such as Fixed(4) or Poisson(4), got {self.degree!r}"
            )

    @property
    def gamma(self) -> float:
        """The removal rate without tracing, α + σ."""
        return self.alpha + self.sigma

    @property
    def _law(self) -> DegreeLaw:
        if self.degree is None:
            raise ValueError("degree must be a degree law such as Poisson(4) here, got None")
        return self.degree

    @property
    def _traces(self) -> bool:
        return self.p > 0 and self.sigma > 0

    @property
    def _backward(self) -> bool:
        return self._traces and self.direction != "forward"

    @property
    def _forward(self) -> bool:
        return self._traces and self.direction != "backward"

    @property
    def _recursive(self) -> bool:
        return self.mode == "recursive"
