"""What the steps share to build tidy tables."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from kappatrace._checks import Floats
from kappatrace._degrees import DegreeLaw, Empirical, Fixed
from kappatrace._errors import NoResultError
from kappatrace.inputs._scenario import LAWS, Section, tree_model


def block(compute: Callable[..., Any], *arguments: Any, **keys: Any) -> pd.DataFrame:
    """The rows of one scenario: its keys, then its results or the reason for none."""
    try:
        result, reason = compute(*arguments), None
    except NoResultError as failure:
        result, reason = np.nan, str(failure)
    if isinstance(result, pd.DataFrame):
        return pd.DataFrame({**keys, "reason": None, **result})
    return pd.DataFrame({**keys, "value": result, "reason": reason}, index=range(_length(keys)))


def stacked(blocks: Iterable[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(list(blocks), ignore_index=True)
    last = [name for name in ("value", "standard_error", "reason") if name in table]
    return table[[*table.columns.drop(last), *last]]


def span(end: float, points: int) -> Floats:
    return np.linspace(0, end, points)


def probabilities(points: int, *also: float) -> list[float]:
    """An even grid on [0, 1] that also holds the given values."""
    return sorted({*span(1, points).round(12).tolist(), *also})


def laws_of_one_mean(model: Section, compared: list[str], whole: bool) -> dict[str, DegreeLaw]:
    """Figure 7's laws. `whole` puts the two nearest degrees for a fractional fixed one."""
    own = tree_model(model, p=0)._law
    laws = {name: LAWS[name][0](own.mean) for name in compared} | {model["degree"]["law"]: own}
    if whole and isinstance(fixed := laws.get("fixed"), Fixed) and fixed.k % 1:
        del laws["fixed"]
        laws["two_point"] = Empirical(fixed._neighbouring_weights())
    return laws


def _length(keys: dict[str, Any]) -> int:
    return max(np.size(value) for value in keys.values())
