"""The degree table of a user's edge list."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from kappatrace.inputs._edge_list import read_edge_list


def degree_counts(source: dict[str, Any]) -> pd.DataFrame:
    graph = read_edge_list(**source)
    print(f"{source['path']}: {graph._description()}", file=sys.stderr)
    degrees, counts = np.unique(graph.degrees, return_counts=True)
    return pd.DataFrame({"degree": degrees, "count": counts})
