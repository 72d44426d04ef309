"""Latency, stages, delay and the outbreak probability."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from support import POWER_LAW, UNEVEN, every_policy, model, reference

import kappatrace as kt
from kappatrace.theory._choice import solver_for

LAWS = {"poisson": kt.Poisson, "fixed": kt.Fixed, "negative-binomial": kt.NegativeBinomial}
STAGED = {"latent_period": 0.4, "infectious_stages": 2, "tracing_delay": 0.37}


def numbers(scenario):
    growth = kt.growth(scenario)
    return [
        kt.reproduction_number(scenario),
        kt.reproduction_number(scenario, 2),
        *vars(growth).values(),
        kt.mean_infectious_period(scenario),
        kt.traced_share(scenario, 1),
        kt.outbreak_probability(scenario),
        *kt.kappa(scenario, [0.3, 1.1], 3),
    ]


@pytest.mark.parametrize("unit", [1, 1e-3, 1e3])
def test_reference_values(unit):
    for row in reference("staged").itertuples():
        name, values = row.degree.split(":")
        scenario = kt.Model(
            *(rate / unit for rate in (row.beta, row.alpha, row.sigma)),
            row.p,
            LAWS[name](*map(float, values.split(","))),
            row.direction,
            row.mode,
            row.latent_period * unit,
            row.latent_stages,
            row.infectious_stages,
            row.tracing_delay * unit,
            None if math.isnan(row.delay_stages) else row.delay_stages,
        )
        found = {
            "reproduction_number": kt.reproduction_number(scenario),
            "reproduction_number_1": kt.reproduction_number(scenario, 1),
            "growth_rate": kt.growth(scenario).rate * unit,
            "mean_infectious_period": kt.mean_infectious_period(scenario) / unit,
            "traced_share": kt.traced_share(scenario),
            "kappa_2": kt.kappa(scenario, row.age * unit, 2),
            "outbreak_probability": kt.outbreak_probability(scenario),
        }
        assert found == pytest.approx({key: getattr(row, key) for key in found}, abs=1e-6)


@every_policy
@pytest.mark.parametrize(
    "vanishing",
    [{"tracing_delay": 1e-9}, {"latent_period": 1e-9}, {"tracing_delay": 1e-9, "delay_stages": 3}],
)
def test_a_vanishing_delay_or_latency_gives_the_papers_process(direction, mode, vanishing):
    plain = model(degree=UNEVEN, direction=direction, mode=mode)
    assert numbers(replace(plain, **vanishing)) == pytest.approx(numbers(plain), abs=1e-6)


@pytest.mark.parametrize("changes", [{"degree": POWER_LAW}, {"beta": 0.2}, {"beta": 0.01, "p": 1}])
def test_so_it_does_under_hubs_and_where_cases_decline(changes):
    plain = model(**changes)
    assert numbers(replace(plain, tracing_delay=1e-10)) == pytest.approx(numbers(plain), abs=1e-6)


@pytest.mark.parametrize("stages", [None, 2])
def test_a_huge_delay_gives_the_untraced_numbers(stages):
    late = model(**STAGED | {"tracing_delay": 1e6, "delay_stages": stages})
    assert numbers(late) == pytest.approx(numbers(replace(late, p=0)), abs=1e-6)
    assert kt.reproduction_number(late) == pytest.approx(4 * (1 - 1.75**-2), abs=1e-6)


def test_many_stages_approach_the_fixed_delay():
    """The gap is a series in the variance, 1/stages, so it can be extrapolated to 0."""
    fixed, at_50, at_100, at_200 = (
        np.array(numbers(model(**STAGED, delay_stages=n))[:8]) for n in (None, 50, 100, 200)
    )
    assert at_200 != pytest.approx(fixed, abs=1e-5)
    assert (8 * at_200 - 6 * at_100 + at_50) / 3 == pytest.approx(fixed, abs=1e-6)


@pytest.mark.parametrize("beta", [0.05, 1.5])
def test_untraced_growth_solves_lotkas_equation(beta):
    scenario = model(beta=beta, p=0, latent_period=0.5, latent_stages=2, infectious_stages=3)
    rate = kt.growth(scenario).rate
    offspring = 4 * beta / (beta + rate) * (1 - (1 + (beta + rate) / 3) ** -3) / (1 + rate / 4) ** 2
    assert offspring == pytest.approx(1, abs=1e-6)
    assert (rate > 0) == (beta == 1.5)


def test_without_tracing_an_outbreak_is_galton_and_watsons():
    """With one edge in two transmitting, each of 0 to 4 children is as likely."""
    dies = brentq(lambda s: np.mean(s ** np.arange(5)) - s, 0, 0.9)
    scenario = model(beta=1, p=0, latent_period=2)
    assert kt.outbreak_probability(scenario) == pytest.approx(1 - dies, abs=1e-7)
    assert kt.outbreak_probability(scenario, kt.Fixed(1)) == pytest.approx((1 - dies) / 2, abs=1e-7)


@pytest.mark.parametrize("stages", [{}, STAGED | {"tracing_delay": 0.05}])
def test_the_outbreak_probability_is_zero_just_where_r_is_at_most_one(stages):
    scenario = model(alpha=0.1, sigma=2.9, **stages)
    critical = kt.critical_probability(scenario)
    above, near, far = (
        kt.outbreak_probability(replace(scenario, p=critical - gap)) for gap in (-1e-5, 1e-5, 1e-4)
    )
    assert above == 0 < near
    assert far / near == pytest.approx(10, rel=0.01)  # it sets in linearly


@pytest.mark.parametrize(("stages", "reach"), [(None, math.exp(-0.37)), (1, 1 / 1.37)])
@pytest.mark.parametrize(("direction", "part"), [("backward", 4), ("forward", 2), ("full", 6)])
def test_the_slopes_of_mueller_and_koopmann(stages, reach, direction, part):
    """arXiv:1610.07054: R = R0 − ½ p s (R0² + R0) c, here with R0 = 2 and s = ½."""
    scenario = kt.Model(
        2e-6, 0.5, 0.5, 0, kt.Poisson(1e6), direction, tracing_delay=0.37, delay_stages=stages
    )
    at_0, at_1, at_2 = (kt.reproduction_number(replace(scenario, p=p)) for p in (0, 1e-3, 2e-3))
    assert (4 * at_1 - at_2 - 3 * at_0) / 2e-3 == pytest.approx(-part * reach / 4, rel=1e-3)


def test_where_nobody_is_missed():
    ideal = model(alpha=0, sigma=1, p=1, latent_period=0.5)
    assert (kt.reproduction_number(ideal), kt.traced_share(ideal)) == (0, 1)
    assert 0 < kt.critical_probability(replace(ideal, tracing_delay=1e-3)) < 0.9
    with pytest.raises(kt.NoResultError, match="alpha = 0 and p = 1"):
        kt.growth(replace(ideal, tracing_delay=0.1))


@pytest.mark.parametrize("name", STAGED)
@pytest.mark.parametrize(
    "solve",
    [
        lambda m: kt.kappa(m, [1], theory="published"),
        lambda m: kt.mean_infectious_period(m, theory="first-order"),
        lambda m: kt.reproduction_number(m, theory="published"),
        lambda m: kt.critical_probability(m, "first-order"),
        lambda m: kt.growth(m, "constant-rate"),
        lambda m: kt.age_structured_curve(m, [1]),
        lambda m: kt.homogeneous_kappa(m, [1]),
        lambda m: kt.homogeneous_reproduction_number(m, "first-order"),
        lambda m: kt.epidemic_curve(m, [1]),
        lambda m: kt.epidemic_summary(m, theory="published"),
    ],
)
def test_what_does_not_cover_a_parameter_names_it(solve, name):
    with pytest.raises(kt.NoResultError, match=name):
        solve(model(p=0, **{name: STAGED[name]}))


@pytest.mark.parametrize("counts", ["downstream", "all"])
def test_from_r0_gives_that_r0(counts):
    scenario = kt.Model.from_r0(
        2.5, 5, 0.6, 0, UNEVEN, counts, infectious_stages=4, latent_period=3
    )
    assert (scenario.alpha, scenario.sigma) == pytest.approx((0.08, 0.12))
    assert scenario.degree == UNEVEN
    on_tree = replace(scenario, degree=UNEVEN.excess()) if counts == "all" else scenario
    assert kt.reproduction_number(replace(on_tree, p=1e-12)) == pytest.approx(2.5, abs=1e-6)


def test_an_r0_out_of_reach_names_the_largest():
    with pytest.raises(ValueError, match="below 3, the mean excess degree"):
        kt.Model.from_r0(3, 5, 0.6, 0, kt.Fixed(4), "all")


def test_the_text_that_seeds_derive_from_is_that_of_the_first_release():
    assert repr(model(latent_period=0)) == (
        "Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.5, degree=Fixed(k=4.0), direction='full', "
        "mode='recursive')"
    )


@pytest.mark.parametrize("delay", [0.01, 0.05])
def test_tracing_that_misses_nobody_leaves_no_outbreak(delay):
    scenario = model(alpha=0, p=1, direction="forward", tracing_delay=delay)
    assert kt.outbreak_probability(scenario) == 0


@pytest.mark.parametrize("surplus", [1e-11, 1e-5])
def test_just_above_the_threshold_the_outbreak_probability_is_small(surplus):
    scenario = kt.Model.from_r0(1 + surplus, 5, 0.6, 0, kt.Poisson(100_000))
    assert kt.outbreak_probability(scenario) == pytest.approx(surplus, abs=1e-7)


def test_several_first_cases():
    alone = kt.outbreak_probability(model())
    assert kt.outbreak_probability(model(), initial_cases=3) == pytest.approx(1 - (1 - alone) ** 3)


def test_a_model_for_networks_warns_on_a_tree():
    law = kt.NegativeBinomial(8, 0.5)
    scenario = kt.Model.from_r0(2.5, 5, 0.6, 0, law, counts="all")
    for on_tree in kt.reproduction_number, lambda m: kt.simulate_tree(m, seed=1, generations=0):
        with pytest.warns(UserWarning, match=r"degree=model.degree.excess\(\)"):
            on_tree(replace(scenario, p=0.1))
    tree = replace(scenario, degree=scenario.degree.excess())
    assert kt.reproduction_number(tree) == pytest.approx(2.5)
    assert kt.outbreak_probability(tree, scenario.degree) == pytest.approx(0.217, abs=5e-4)
    assert kt.epidemic_summary(scenario) == kt.epidemic_summary(replace(scenario, degree=law))


@pytest.mark.parametrize("more", [{}, {"delay_stages": 2}, {"latent_period": 0.2}])
def test_the_bound_that_spares_the_solver_lies_above_r(more):
    scenario = model(alpha=0, p=1, direction="forward", tracing_delay=0.1, **more)
    bound = solver_for(scenario).bound_on_reproduction_number()
    assert kt.reproduction_number(scenario) < bound < 2 * kt.reproduction_number(scenario)
