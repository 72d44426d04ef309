import numpy as np
import pytest
from scipy.integrate import quad
from support import model

import kappatrace as kt


def discounted(scenario, theory, rate):
    return quad(lambda a: kt.kappa(scenario, a, theory=theory) * np.exp(-rate * a), 0, 12)[0]


@pytest.mark.parametrize("theory", ["published", "first-order"])
def test_ratios_follow_the_papers_corollary(theory):
    scenario = model(mode="one-step")
    growth = kt.growth(scenario, theory)
    rate = growth.rate
    prevalence = rate * discounted(scenario, theory, rate)
    missed = 4 * (1 - (rate + 1.5) * discounted(scenario, theory, rate + 1.5))
    assert growth.removed_per_infected == pytest.approx(1 / prevalence - 1)
    assert growth.missed_per_infected == pytest.approx(missed / prevalence)


def test_constant_rate_uses_the_first_order_infectious_period():
    removal = 1 / kt.mean_infectious_period(model(), theory="first-order")
    growth = kt.growth(model(), "constant-rate")
    assert growth.rate == pytest.approx(4.5 - removal)
    assert growth.removed_per_infected == pytest.approx(removal / growth.rate)
    assert growth.missed_per_infected == pytest.approx(3 * removal / growth.rate)


def test_growth_stops_at_the_critical_probability():
    rates = {"alpha": 0.1, "sigma": 2.9}
    critical = kt.critical_probability(model(**rates))
    assert kt.growth(model(p=critical, **rates)).rate == pytest.approx(0, abs=1e-6)
    declining = kt.growth(model(p=0.8, **rates))
    assert declining.rate < 0
    assert declining.removed_per_infected is declining.missed_per_infected is None


@pytest.mark.parametrize("beta", [1e-3, 1, 1e2])
def test_negative_rate_on_a_chain_with_one_step_forward_tracing(beta):
    # At p = 1 and α = 0, u(a) = Σ c_j e^(−ja), and the map on the c_j is known in closed form.
    scenario = kt.Model(beta, 0, 1, 1, kt.Fixed(1), "forward", "one-step")
    decay = kt.growth(scenario).rate + beta + 1
    j = np.arange(400)
    step = np.diag(beta / (decay + j[:-1]) / (j[:-1] + 1), -1)
    step[0] = beta / (decay + j) * j / (j + 1)
    assert np.linalg.eigvals(step).real.max() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("theory", ["first-order", "constant-rate"])
def test_a_breakdown_of_the_first_order_is_reported(theory):
    with pytest.raises(kt.NoResultError, match="first-order"):
        kt.growth(model(beta=0.5, alpha=0, sigma=1, p=1, degree=kt.Fixed(10)), theory)


def test_age_structured_model_without_tracing():
    times = np.array([0, 0.3, 1, 2])
    curve = kt.age_structured_curve(model(p=0), times)
    # Open edges grow as 4e^(λt), and each makes cases at the rate β.
    rate = 3.5
    infectious = np.exp(-times) + 6 / (rate + 1) * (np.exp(rate * times) - np.exp(-times))
    cases = 1 + 6 / rate * np.expm1(rate * times)
    assert curve.I.to_numpy() == pytest.approx(infectious, rel=1e-6)
    assert curve.R.to_numpy() == pytest.approx(cases - infectious, rel=1e-6)
    assert curve.Sigma.to_numpy() == pytest.approx(4 / rate * np.expm1(rate * times), rel=1e-6)


@pytest.mark.parametrize("theory", ["published", "first-order"])
def test_age_structured_model_settles_into_exponential_growth(theory):
    curve, growth = kt.age_structured_curve(model(), [6, 7], theory), kt.growth(model(), theory)
    assert np.log(curve.I[1] / curve.I[0]) == pytest.approx(growth.rate, rel=1e-5)
    assert curve.R[1] / curve.I[1] == pytest.approx(growth.removed_per_infected, rel=1e-5)
    assert curve.Sigma[1] / curve.I[1] == pytest.approx(growth.missed_per_infected, rel=1e-5)


def test_age_structured_model_does_not_pass_for_exact():
    with pytest.raises(kt.NoResultError, match="mean field"):
        kt.age_structured_curve(model(), [1], "exact")
