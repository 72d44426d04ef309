"""Speed of the exact theory, on the paper's rates."""

import timeit
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

import kappatrace as kt


def times() -> Iterator[list[str]]:
    yield ["exact theory, in ms", "one-step", "recursive"]
    fig5 = kt.Model(beta=1.5, alpha=0.1, sigma=2.9, p=0.3, degree=kt.Fixed(4))
    fig9 = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.5, degree=kt.Poisson(4))
    fig7 = replace(fig9, degree=kt.PowerLaw(2.1, 15000))
    for name, solve, model in [
        ("R, Figure 5's rates", kt.reproduction_number, fig5),
        ("R, Poisson", kt.reproduction_number, fig9),
        ("R, geometric", kt.reproduction_number, replace(fig9, degree=kt.Geometric(4))),
        ("R, power law", kt.reproduction_number, fig7),
        ("growth rate", kt.growth, fig9),
        ("critical p, Figure 5's rates", kt.critical_probability, fig5),
        ("a Figure 9 curve", partial(kt.epidemic_curve, times=np.linspace(0, 6, 121)), fig9),
    ]:
        calls = (partial(solve, replace(model, mode=mode)) for mode in ("one-step", "recursive"))
        yield [name, *(f"{1e3 * median(timeit.repeat(c, number=1, repeat=9)):.3g}" for c in calls)]
