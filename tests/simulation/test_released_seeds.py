"""People cite seeded numbers. These are the first release's."""

import pytest
from support import model

import kappatrace as kt


@pytest.mark.parametrize(
    ("direction", "mode", "expected"),
    [
        ("full", "recursive", [1142.82613079, 2627.37108707, 6768.22803433]),
        ("backward", "one-step", [1806.72947211, 1354.39107611, 8927.09290131]),
        ("forward", "recursive", [2379.4512942, 1534.63484831, 8626.62513751]),
    ],
)
def test_a_seed_keeps_its_cases(direction, mode, expected):
    scenario = model(degree=kt.Poisson(4), direction=direction, mode=mode)
    tables = [
        kt.simulate_tree(scenario, 50, 1, generations=3),
        kt.simulate_tree(scenario, 10, 1, max_cases=500),
        kt.simulate_network(scenario, 300, 20, 1),
    ]
    assert [table.removed_at.sum() for table in tables] == pytest.approx(expected, rel=1e-10)
