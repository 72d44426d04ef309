"""GML. Only ids, labels, ends and weights are looked at, so no other attribute can be a fault."""

import html
import re
from typing import Any

from kappatrace.readers._column_names import weight_among
from kappatrace.readers._found import Found, labels_or_ids, of_declared
from kappatrace.readers._source import Source

_ENTRY = re.compile(r'#.*|(\])|([^\s\[\]"]+)\s*("[^"]*"|\[|[^\s\[\]"]+)|(\S)')
_CODE = re.compile(r"&#?\w+;")


def read_gml(source: Source) -> Found:
    open_lists: list[dict[str, Any]] = [{}]
    found: dict[tuple[int, str], list[Any]] = {(1, "graph"): [], (2, "node"): [], (2, "edge"): []}
    for closes, key, value, stray in map(re.Match.groups, _ENTRY.finditer(source.text)):
        if stray or (closes and len(open_lists) == 1):
            raise source.error(f"is not valid GML: a {stray or closes} is out of place")
        if closes:
            open_lists.pop()
        elif value == "[":
            found.get((len(open_lists), key), []).append(entries := dict[str, str]())
            open_lists.append(entries)
        elif key:
            open_lists[-1][key] = _CODE.sub(lambda code: html.unescape(code[0]), value.strip('"'))
    graphs, nodes, edges = found.values()
    if open_lists[1:] or graphs[1:]:
        raise source.error("holds several graphs; save one alone" if graphs[1:] else "is cut short")
    keys = {key: key for edge in edges for key in edge}
    ids = [node.get("id") for node in nodes]
    graph = of_declared(source, "GML", ids, edges, weight_among(keys) or "")
    graph.nodes = labels_or_ids([node.get("label", node.get("name", "")) for node in nodes], ids)
    return graph
