"""Reading an edge list, beside pandas doing only the first half of that."""

import tempfile
import timeit
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import kappatrace as kt


def times() -> Iterator[list[str]]:
    yield ["edge list", "seconds", "pandas, seconds", "ratio", "MB at the peak"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for name, rows, write in [
            ("1,000,000 pairs of numbers", 10**6, _numbers),
            ("2,000,000 pairs of numbers", 2 * 10**6, _numbers),
            ("1,000,000 quoted names, with a time and a weight", 10**6, _names),
        ]:
            write(np.random.default_rng(1).integers(rows // 5, size=(rows, 2)), path)
            readers = partial(kt.read_edge_list, path), partial(_by_pandas, path)
            turns = [
                [timeit.timeit(read, "gc.enable()", number=1) for read in readers] for _ in range(3)
            ]
            ours, theirs = np.min(turns, axis=0)
            tracemalloc.start()
            kt.read_edge_list(path)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            yield [name, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}", f"{peak:.0f}"]


def _numbers(ends: np.ndarray, path: Path) -> None:
    pd.DataFrame(ends, columns=["source", "target"]).to_csv(path, index=False)


def _names(ends: np.ndarray, path: Path) -> None:
    table = "person " + pd.DataFrame(ends, columns=["source", "target"]).astype(str)
    table.assign(time=table.index // 10, weight=1.5).to_csv(path, index=False, quoting=2)


def _by_pandas(path: Path) -> None:
    table = pd.read_csv(path, dtype=str)
    pd.factorize(pd.concat([table.source, table.target]))
