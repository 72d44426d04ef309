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
    optional: bool = False  # None is a value too
    time_power: int = 0  # 1 for a time, −1 for a rate

    @property
    def label(self) -> str:
        return f"{self.words} ${self.symbol}$" if self.symbol else self.words

    def checked(self, name: str, value: Any) -> Any:
        if self.optional and value is None:
            return None
        if self.options:
            return choice(name, value, self.options)
        if self.whole:
            return whole(name, value, 1, int(self.high))
        return number(name, value, high=self.high, exclusive=self.positive)


# A disease as papers state it. These three stand in for beta, alpha and sigma.
DISEASE_PARAMETERS = {
    "r0": Parameter("Mean infections by one case, without tracing.", "untraced", "R_0"),
    "infectious_period": Parameter(
        "Its mean without tracing.", "infectious period", positive=True, time_power=1
    ),
    "diagnosed_share": Parameter(
        "Share of untraced cases that end in a diagnosis.", "diagnosed share", high=1
    ),
}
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
