"""A sweep's table, from the steps that the workflow runs."""

from support import resolved_config

from kappatrace.config._network_sections import NetworkFile
from kappatrace.config._section import filled
from kappatrace.config._sweep_batches import batch_count, batch_keys, table_columns
from kappatrace.config._sweep_sections import SimulationBatch, SweepTable, TheoryBatch
from kappatrace.steps._networks import count_degrees
from kappatrace.steps._sweeps import gather, simulate, solve

MODEL = {"beta": 1.5, "alpha": 0.5, "sigma": 0.5, "p": 0.5, "degree": {"law": "poisson", "mean": 4}}


def resolved(**sweep):
    return resolved_config(sweeps={"s": {"model": MODEL} | sweep})["sweeps"]["s"]


def run(**sweep):
    sweep = resolved(**sweep)
    given = {"seed": 2020}
    if "network" in sweep:
        given["degrees"] = [count_degrees(filled(NetworkFile, sweep["network"]))]
    steps = {"theory": (solve, TheoryBatch), "simulation": (simulate, SimulationBatch)}
    batches = [
        step(filled(section, batch_keys(sweep, kind, number) | given))
        for kind, (step, section) in steps.items()
        for number in range(batch_count(sweep, kind))
    ]
    return gather(SweepTable(table_columns(sweep)), batches).reset_index(drop=True)
