"""Theory held against simulation. docs/validation.md explains the verdicts."""

import sys
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from kappatrace.config._figure_sections import Validation

_VERDICTS = ["no result", "too few cases", "agrees", "finite size", "approximation", "disagrees"]
_PLACE = ["curve", "law", "mode", "p", "generation", "age", "time"]
_DELAY_PLACE = ["direction", "latent_period", "tracing_delay"]
_FEWEST_CASES = 500
_FEWEST_OUTBREAKS = 25
_LARGEST_SKEW = 0.25
_FEWEST_EFFECTIVE_CASES = 200
_SMALL_NETWORK = 2000


def validate(
    section: Validation, tables: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]]
) -> pd.DataFrame:
    """A row for each figure, quantity and theory, at the point where they agree least.

    `tables` has each figure's theory and simulation, in the order of the result.
    """
    figures = list(tables)
    points = pd.concat(
        [_paired(*pair).assign(figure=figure) for figure, pair in tables.items()], ignore_index=True
    )
    _judge(points, section.false_alarm_probability)
    points["order"] = points.figure.map(figures.index)
    points["gravity"] = points.verdict.map(_VERDICTS.index)
    points["share_of_bound"] = points.deviation.abs() / points.allowed
    rows = ["order", "quantity", "theory"]
    worst = points.sort_values([*rows, "gravity", "share_of_bound"], na_position="first")
    worst = worst.drop_duplicates(rows, keep="last")
    places = worst.reindex(columns=_DELAY_PLACE + _PLACE)
    places["direction"] = places.direction.where(places.tracing_delay.notna())
    worst["where"] = [_described(place) for _, place in places.iterrows()]
    numbers = ["predicted", "simulated", "standard_error", "deviation", "allowed", "comparisons"]
    return worst[["figure", "quantity", "theory", "where", *numbers, "verdict"]]


def check(validation: pd.DataFrame) -> str:
    """Fail the build where the exact theory and the simulation disagree."""
    failed = validation[validation.verdict == "disagrees"]
    if len(failed):
        rows = failed.drop(columns=["theory", "comparisons", "verdict"]).to_string(index=False)
        figures = ", ".join(failed.figure.unique())
        print(rows, file=sys.stderr)
        raise ValueError(
            f"the exact theory disagrees with simulation in {figures}; see results/validation.csv"
        )
    verdicts = validation[validation.theory == "exact"].verdict.value_counts().sort_index()
    return "".join(f"exact theory, {verdict}: {rows} rows\n" for verdict, rows in verdicts.items())


def as_page(validation: pd.DataFrame) -> str:
    first = ["figure", "quantity", "theory", "verdict"]
    table = validation[[*first, *validation.columns.drop([*first, "where"]), "where"]].to_html(
        index=False, border=0, na_rep="", float_format="{:.4g}".format
    )
    return (
        '<!doctype html>\n<meta charset="utf-8">\n<title>Validation</title>\n<style>'
        "body{font:13px sans-serif} td,th{padding:3px 10px;text-align:left;white-space:nowrap} "
        "tr:nth-child(even){background:#eee} table{border-collapse:collapse}"
        f"</style>\n<h1>Theory against simulation</h1>\n{table}\n"
    )


def _judge(points: pd.DataFrame, false_alarm_probability: float) -> None:
    # Bonferroni's bound holds however the points are correlated.
    comparisons = max(1, (points.judged & (points.theory == "exact")).sum())
    quantile = -stdtrit(points.runs - 1, false_alarm_probability / 2 / comparisons)
    # A skewed mean has longer tails than Student's t (Cornish and Fisher's first term).
    widened = quantile + points.skew_of_mean * (2 * quantile**2 + 1) / 6
    points["deviation"] = points.predicted - points.simulated
    points["allowed"] = widened * points.null_error + 1e-6
    points["comparisons"] = comparisons
    size = points.deviation.abs()
    points["verdict"] = np.select(
        [
            points.deviation.isna(),
            ~points.judged,
            size <= points.allowed,
            (size <= points.allowed + points.finite_size) & (points.theory == "exact"),
            points.theory != "exact",
        ],
        _VERDICTS[:-1],
        _VERDICTS[-1],
    )


def _described(place: pd.Series) -> str:
    known = place.dropna().items()
    return ", ".join(v if isinstance(v, str) else f"{key}={v:.6g}" for key, v in known)


def _paired(theory: pd.DataFrame, simulation: pd.DataFrame) -> pd.DataFrame:
    """Each simulated value beside each prediction of it, with what a fair comparison needs."""
    keys = [
        key
        for key in [*_PLACE, *_DELAY_PLACE, "row", "panel", "quantity"]
        if key in theory and key in simulation
    ]
    theory = theory[theory.theory != "untraced"].rename(columns={"value": "predicted"})
    simulation = simulation.rename(columns={"value": "simulated"})
    # A column of whole numbers comes from its file as integers.
    whole = simulation[keys].select_dtypes("integer").columns
    simulation = simulation.astype(dict.fromkeys(whole, float))
    points = theory.merge(simulation, on=keys, suffixes=("", "_simulation"))
    points = points.reindex(columns=points.columns.union(["standard_error", "runs"], sort=False))
    points = points.assign(
        null_error=points.standard_error, skew_of_mean=0.0, finite_size=0.0, judged=False
    )
    if "cases" in points:
        _allow_for_few_cases(points)
    elif "died_out" in points:
        _allow_for_small_trees(points)
    elif "nodes" in points:
        points = points[points.time > 0].copy()
        _allow_for_small_networks(points)
    if "threshold_bias" in points:
        _allow_for_a_threshold(points)
    points["judged"] &= points.predicted.notna() & points.standard_error.notna()
    return points


def _allow_for_few_cases(points: pd.DataFrame) -> None:
    cases = points.cases.where(points.cases > 0)
    points["skew_of_mean"] = points.degree_skewness.abs() / np.sqrt(cases)
    is_kappa = points.quantity == "kappa"
    share = points.predicted.clip(0, 1).where(is_kappa)
    # Where few survive by chance, the sample also understates its own error.
    points["null_error"] = np.fmax(points.standard_error, np.sqrt(share * (1 - share) / cases))
    rarer = np.maximum(*(np.minimum(x, 1 - x) for x in (share, points.simulated)))
    counted = [is_kappa, points.quantity == "reproduction_number"]
    events = cases * np.select(counted, [rarer, points.simulated.clip(upper=1)], 1)
    points["judged"] = (events >= _FEWEST_CASES) & (points.skew_of_mean <= _LARGEST_SKEW)


def _allow_for_a_threshold(points: pd.DataFrame) -> None:
    """A share of trees is binomial, and too high by those that would have died out later."""
    rows = points.threshold_bias.notna()
    share = points.predicted.where(rows)
    variance = share * (1 - share) * points.runs
    points.loc[rows, "null_error"] = np.sqrt(variance) / points.runs
    points.loc[rows, "skew_of_mean"] = (1 - 2 * share).abs() / np.sqrt(variance.clip(lower=1))
    points.loc[rows, "finite_size"] = points.threshold_bias
    points.loc[rows, "judged"] = variance >= _FEWEST_OUTBREAKS


def _allow_for_small_trees(points: pd.DataFrame) -> None:
    # Near the threshold, the few trees that survive are not typical ones.
    surviving = points.runs / (points.runs + points.died_out)
    growing = (points.predicted > 0) | (points.theory != "exact")
    points["judged"] = growing & (points.max_cases * surviving**2 >= _FEWEST_EFFECTIVE_CASES)
    points["finite_size"] = _spread_of_one_run(points)


def _allow_for_small_networks(points: pd.DataFrame) -> None:
    points["judged"] = True
    widest = _spread_of_one_run(points).groupby([points["mode"], points.p]).transform("max")
    points["finite_size"] = (widest + 2 * points.erased_share).mask(
        points.nodes < _SMALL_NETWORK, np.inf
    )


def _spread_of_one_run(points: pd.DataFrame) -> pd.Series:
    """A bound on finite-size bias: that falls as 1/size, and the spread only as 1/√size."""
    return points.standard_error * np.sqrt(points.runs)
