"""A sweep's steps: batches of points, and the table that gathers them."""

import math

from kappatrace.inputs._scenario import Section
from kappatrace.inputs._sweep_points import NETWORK_QUANTITIES, NUMERIC_AXES, axes, size
from kappatrace.pipeline._step import Step, data_files, pick

# Rough seconds for one point, from theory and from simulation. They only set the batch sizes.
_SECONDS = {
    "reproduction_number": (0.003, 1),
    "mean_infectious_period": (0.003, 1),
    "growth_rate": (0.01, 1),
    "critical_probability": (0.02, 8),
    "final_size": (0.1, 0.25),
    "peak_prevalence": (0.1, 0.25),
}
_SECONDS_PER_BATCH = 6
_MOST_BATCHES = 500
_ENSEMBLE_KEYS = {
    "growth_rate": ("max_cases",),
    "final_size": ("nodes", "initial_fraction"),
    "peak_prevalence": ("nodes", "initial_fraction"),
}


def sweep_steps(name: str, sweep: Section, seed: int) -> dict[str, Step]:
    vary, quantities = axes(sweep["vary"]), list(sweep["quantities"])
    if sum(len(vary.get(axis, ())) > 1 for axis in NUMERIC_AXES) > 1:
        quantities = list(dict.fromkeys([*quantities, "reproduction_number"]))  # for R = 1
    model = {key: value for key, value in sweep["model"].items() if key not in vary}
    shared = {"model": model, "vary": vary, "quantities": quantities}

    def batches(kind: str, function: str, seconds: float, settings: Section) -> dict[str, Step]:
        points = size(vary)
        length = max(math.ceil(_SECONDS_PER_BATCH / seconds), math.ceil(points / _MOST_BATCHES))
        return {
            f"results/batches/{name}/{kind}-{start // length}.csv": Step(
                f"steps._sweep_{kind}:{function}",
                {**shared, **settings, "numbers": [start, min(start + length, points)]},
                data_files=data_files(shared),
                nodes=settings.get("ensemble", {}).get("nodes", 0),
            )
            for start in range(0, points, length)
        }

    on_networks = ("initial_fraction",) if {*quantities} & {*NETWORK_QUANTITIES} else ()
    seconds = len(sweep["theories"]) * sum(_SECONDS[q][0] for q in quantities)
    steps = batches("theory", "solve", seconds, pick(sweep, "theories", *on_networks))
    columns = [*vary, "theory", *quantities]
    if sweep["simulate"]:
        used = [
            k for q in quantities for k in _ENSEMBLE_KEYS.get(q, ("generation", "cases_per_run"))
        ]
        settings = {"ensemble": pick({**sweep, **sweep["simulation"]}, "runs", *used), "seed": seed}
        steps |= batches(
            "simulation", "simulate", sum(_SECONDS[q][1] for q in quantities), settings
        )
        columns += [f"{quantity}_se" for quantity in quantities]
        columns += ["generation"] * ("generation" in used)
    gather = Step(
        "steps._sweep_rows:gather", {"columns": [*columns, "reason"]}, {o: o for o in steps}
    )
    return steps | {f"results/sweeps/{name}.csv": gather}
