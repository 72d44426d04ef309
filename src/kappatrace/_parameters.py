"""How a parameter is declared. Its check, config key, flag and sweep axis all follow from that."""

import math
from dataclasses import dataclass
from typing import Any

from kappatrace._checks import choice, number, whole
from kappatrace._limits import MAX_DEGREE


@dataclass(frozen=True)
class Parameter:
    """A number from 0 to `high`, a whole number from 1 to `high`, or one of `options`."""

    help: str
    words: str  # on an axis, before the symbol
    symbol: str = ""  # in mathtext
    high: float = math.inf
    positive: bool = False
    whole: bool = False
    options: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.words} ${self.symbol}$" if self.symbol else self.words

    def checked(self, name: str, value: Any) -> Any:
        if self.options:
            return choice(name, value, self.options)
        if self.whole:
            return whole(name, value, 1, int(self.high))
        return number(name, value, high=self.high, exclusive=self.positive)


DEGREE_PARAMETERS = {
    "k": Parameter("The degree of every node.", "degree", "K", high=MAX_DEGREE),
    "mean": Parameter("The mean degree.", "mean degree", high=MAX_DEGREE),
    "dispersion": Parameter(
        "The variance is mean + mean²/dispersion.", "dispersion", "k", positive=True
    ),
    "exponent": Parameter(
        "P(K = i) is proportional to i^(−exponent).", "exponent of the degree law"
    ),
    "maximum": Parameter("The largest degree.", "largest degree", high=MAX_DEGREE, whole=True),
}
