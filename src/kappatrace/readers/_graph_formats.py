"""GraphML, GEXF and GML through networkx, and Matrix Market through scipy."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from kappatrace._graph import check_size
from kappatrace._limits import MAX_DOCUMENT_BYTES
from kappatrace.readers._found import ZERO_WEIGHT, Found, labels_or_ids, two_sides
from kappatrace.readers._source import Source
from kappatrace.readers._xml import count_elements


def read_xml(source: Source) -> Found:
    source.check_size(len(source.content), MAX_DOCUMENT_BYTES)
    elements = count_elements(source, io.BytesIO(source.content))
    name = {"graphml": "GraphML", "gexf": "GEXF"}.get(next(iter(elements)))
    if name is None:
        raise source.error("is XML, but neither GraphML nor GEXF")
    if elements["graph"] != 1:  # networkx would take the first and say nothing
        raise source.error(f"holds {elements['graph']} graphs; save one alone, without groups")
    import networkx

    read = networkx.read_graphml if name == "GraphML" else networkx.read_gexf
    graph = _by_library(source, name, lambda: read(io.BytesIO(source.content)))
    if len(graph) != elements["node"]:
        raise source.error(
            f"declares {elements['node']:,} nodes but has {len(graph):,}; an id comes twice, or "
            "an edge names a node that is not declared"
        )
    return _from_networkx(name, graph, list(graph))


def read_gml(source: Source) -> Found:
    source.check_size(len(source.content), MAX_DOCUMENT_BYTES)
    import networkx

    # networkx takes only ASCII, and repeated edges only in a declared multigraph.
    text = source.text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"\bmultigraph\s+[01]\b", "", text, count=1)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    graph = _by_library(source, "GML", lambda: networkx.parse_gml(text, label=None))
    labels = [str(data.get("label", data.get("name", ""))) for data in graph.nodes.values()]
    return _from_networkx("GML", graph, labels_or_ids(labels, list(graph)))


def read_matrix_market(source: Source) -> Found:
    import scipy.io
    import scipy.sparse

    name, content = "Matrix Market", source.text.lstrip().encode(errors="replace") + b"\n"
    rows, columns, entries, _, _, symmetry = _by_library(
        source, name, lambda: scipy.io.mminfo(io.BytesIO(content))
    )
    check_size(rows if rows == columns else rows + columns, entries)
    if entries > len(content):
        raise source.error(f"is cut short: it declares {entries:,} entries")
    matrix = scipy.sparse.coo_array(
        _by_library(source, name, lambda: scipy.io.mmread(io.BytesIO(content)))
    )
    stated = (matrix.row >= matrix.col) | (symmetry == "general")  # scipy adds the mirror image
    zeros = stated & (matrix.data == 0)
    ends = np.c_[matrix.row, matrix.col][stated & ~zeros]
    nodes = [str(node) for node in range(1, rows + 1)]
    if rows != columns:
        name, nodes = f"{name}, bipartite", two_sides(nodes, range(1, columns + 1))
        ends[:, 1] += rows
    return Found(name, nodes, ends, Counter({ZERO_WEIGHT: int(zeros.sum())}))


def _by_library(source: Source, name: str, read: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about attributes, which play no part
            return read()
    except Exception as failure:  # they raise many kinds for a faulty file
        raise source.error(f"is not valid {name}: {' '.join(str(failure).split())}") from None


def _from_networkx(name: str, graph: Any, names: Any) -> Found:
    places = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data="weight"))
    ends = [(places[a], places[b]) for a, b, weight in edges if weight not in (0, "0", "0.0")]
    return Found(name, names, ends, Counter({ZERO_WEIGHT: len(edges) - len(ends)}))
