"""Both simulators with latency, stages and delay."""

import heapq
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import count, product

import numpy as np
import pandas as pd
import pytest
from support import UNEVEN, assert_within_errors, every_policy, model

import kappatrace as kt

EDGES = [(0, 1), (1, 2), (0, 2), (2, 3), (1, 3)]
NEIGHBOURS = [[a + b - n for a, b in EDGES if n in (a, b)] for n in range(4)]
FATES = ["susceptible", "recovered", "diagnosed", "traced", "traced while latent"]
KINDS = [
    {"latent_period": 0.5, "latent_stages": 2, "infectious_stages": 3, "tracing_delay": 0.37},
    {"tracing_delay": 0.3, "delay_stages": 2},
    {"latent_period": 0.4},
]


@every_policy
@pytest.mark.parametrize("stages", KINDS)
def test_trees_agree_with_theory(direction, mode, stages):
    scenario = model(p=0.8, degree=UNEVEN, direction=direction, mode=mode, **stages)
    table = kt.estimate_generations(
        scenario, [0, 2], [0.3, 0.9], 100, 1, cases_per_run=300, traced_share=True
    )
    table = table[table.standard_error > 0]  # no root is traced forward
    expected = [
        kt.kappa(scenario, row.age, row.generation)
        if row.quantity == "kappa"
        else getattr(kt, row.quantity)(scenario, row.generation)
        for row in table.itertuples()
    ]
    assert_within_errors(table.value, table.standard_error, expected, runs=100)
    scenario = replace(scenario, p=0.5)  # clear of R = 1, where no small threshold is enough
    outbreak = kt.estimate_outbreak(scenario, 4000, 1, 600, kt.Fixed(2)).iloc[0]
    assert outbreak.threshold_bias < outbreak.standard_error
    exact = kt.outbreak_probability(scenario, kt.Fixed(2))
    assert_within_errors(outbreak.value, outbreak.standard_error, exact)


@pytest.mark.parametrize("stages", KINDS)
def test_growth_and_its_ratios_agree_with_theory(stages):
    scenario = model(p=0.8, degree=kt.Poisson(4), **stages)
    table = kt.estimate_growth(scenario, 50, 1, max_cases=20_000)
    expected = list(vars(kt.growth(scenario)).values())
    assert_within_errors(table.value, table.standard_error, expected, runs=50)


def test_the_threshold_bias_covers_subcritical_trees_that_pass():
    scenario = model(alpha=0.1, sigma=2.9, p=0.45)
    assert kt.outbreak_probability(scenario) == 0
    row = kt.estimate_outbreak(scenario, 20_000, 1, max_cases=100).iloc[0]
    assert 0 < row.value < row.threshold_bias


def allows(scenario, infectors, index, contact):
    related = {"backward": infectors[index] == contact, "forward": infectors[contact] == index}
    return related.get(scenario.direction, True)


def enumerated(scenario):
    """Each node's chances of each fate, under an exponential latency and delay."""

    def changed(values, node, value):
        return (*values[:node], value, *values[node + 1 :])

    def named(states, messages, index):
        live = [n for n in NEIGHBOURS[index] if states[n] in ("susceptible", "latent", "ill")]
        for hits in product([False, True], repeat=len(live)):
            chance = scenario.p ** sum(hits) * (1 - scenario.p) ** hits.count(False)
            yield chance, messages | {(index, n) for n, hit in zip(live, hits, strict=True) if hit}

    @cache
    def solve(states, infectors, messages):
        if not {"latent", "ill"} & {*states}:
            return np.array([state == fate for state in states for fate in FATES], float)
        if moot := {(index, node) for index, node in messages if states[node] in FATES[1:]}:
            return solve(states, infectors, messages - moot)
        moves = Counter()
        for node, state in enumerate(states):
            if state == "latent":
                moves[changed(states, node, "ill"), infectors, messages] += (
                    1 / scenario.latent_period
                )
            if state == "ill":
                moves[changed(states, node, "recovered"), infectors, messages] += scenario.alpha
                for chance, sent in named(states, messages, node):
                    moves[changed(states, node, "diagnosed"), infectors, sent] += (
                        scenario.sigma * chance
                    )
                for n in (n for n in NEIGHBOURS[node] if states[n] == "susceptible"):
                    after = changed(states, n, "latent"), changed(infectors, n, node), messages
                    moves[after] += scenario.beta
        for index, node in messages:
            rest, rate = messages - {(index, node)}, 1 / scenario.tracing_delay
            if states[node] in ("latent", "ill") and allows(scenario, infectors, index, node):
                after = changed(states, node, FATES[3 + (states[node] == "latent")])
                for chance, sent in named(after, rest, node) if scenario.recursive else [(1, rest)]:
                    moves[after, infectors, sent] += rate * chance
            else:
                moves[states, infectors, rest] += rate
        return np.dot([*moves.values()], [solve(*after) for after in moves]) / moves.total()

    return solve(("latent", *["susceptible"] * 3), (None,) * 4, frozenset()).reshape(4, -1)


def by_event_queue(scenario, draw):
    """Each node's fate in one run, with every time drawn beforehand."""
    states, infectors, queue, order = ["susceptible"] * 4, [None] * 4, [], count()

    def later(time, *event):
        heapq.heappush(queue, (time, next(order), *event))

    def erlang(mean, stages):
        return draw.gammavariate(stages, mean / stages)

    def trace(time, index):
        for node in NEIGHBOURS[index]:
            if draw.random() < scenario.p:
                later(time + scenario.tracing_delay, "reach", node, index)

    later(0, "infect", 0, None)
    while queue:
        time, _, kind, node, other = heapq.heappop(queue)
        state = states[node]
        if (
            kind == "infect"
            and state == "susceptible"
            and (other is None or states[other] == "ill")
        ):
            states[node], infectors[node] = "latent", other
            later(
                time + erlang(scenario.latent_period, scenario.latent_stages), "onset", node, None
            )
        elif kind == "onset" and state == "latent":
            states[node] = "ill"
            later(time + erlang(1 / scenario.gamma, scenario.infectious_stages), "end", node, None)
            for contact in NEIGHBOURS[node]:
                later(time + draw.expovariate(scenario.beta), "infect", contact, node)
        elif kind == "end" and state == "ill":
            states[node] = FATES[1 + (draw.random() < scenario.sigma / scenario.gamma)]
            if states[node] == "diagnosed":
                trace(time, node)
        elif (
            kind == "reach"
            and state in ("latent", "ill")
            and allows(scenario, infectors, other, node)
        ):
            states[node] = FATES[3 + (state == "latent")]
            if scenario.recursive:
                trace(time, node)
    return states


def simulated(scenario, runs):
    cases = kt.simulate_network(scenario, kt.Graph.from_edges(EDGES), runs, 1, initial=[0])
    shares = np.zeros((4, len(FATES)))
    np.add.at(shares, (cases.node, 1 + cases.cause.cat.codes + cases.infectious_at.isna()), 1)
    shares[:, 0] = runs - shares.sum(axis=1)
    return shares / runs


@every_policy
def test_a_graph_with_loops_follows_its_markov_chain(direction, mode):
    stages = {"latent_period": 0.4, "tracing_delay": 0.3, "delay_stages": 1}
    scenario, runs = model(p=0.8, direction=direction, mode=mode, **stages), 200_000
    exact = enumerated(scenario)
    assert_within_errors(simulated(scenario, runs), np.sqrt(exact * (1 - exact) / runs), exact)


@every_policy
def test_under_a_fixed_delay_it_follows_a_plain_event_queue(direction, mode):
    scenario, draw = model(p=0.8, direction=direction, mode=mode, **KINDS[0]), random.Random(1)
    fates = np.array([by_event_queue(scenario, draw) for _ in range(15_000)])
    queue = np.mean(fates[:, :, None] == np.array(FATES), axis=0)
    ours = simulated(scenario, 200_000)
    assert_within_errors(ours, np.sqrt(ours * (1 - ours) * (1 / 15_000 + 1 / 200_000)), queue)


def test_curves_with_latency_are_those_of_the_case_table():
    scenario, times = model(degree=kt.Poisson(4), **KINDS[0]), [0, 1, 2.5]
    cases = kt.simulate_network(scenario, 500, 4, 1, threads=1)
    pd.testing.assert_frame_equal(cases, kt.simulate_network(scenario, 500, 4, 1, threads=3))
    curves = kt.estimate_epidemic(scenario, 500, times, 4, 1).set_index(["quantity", "time"]).value
    for time in times:
        present = cases[(cases.infected_at <= time) & (cases.removed_at > time)]
        infectious = (present.infectious_at <= time).sum()
        assert curves["I", time] == pytest.approx(infectious / 2000)
        assert curves["E", time] == pytest.approx((len(present) - infectious) / 2000)


def test_only_latency_adds_a_column():
    for stages, added in zip(KINDS[:2], [{"infectious_at"}, set()], strict=True):
        tables = (kt.simulate_tree(model(**s), 3, 1, generations=1) for s in (stages, {}))
        assert set.symmetric_difference(*map(set, tables)) == added
