"""GraphML and GEXF. Only ids, ends and weights are read, so nothing else can be a fault."""

from collections import Counter
from collections.abc import Callable
from xml.parsers import expat

from kappatrace.readers._cells import is_zero
from kappatrace.readers._column_names import weight_among
from kappatrace.readers._found import Found, of_declared
from kappatrace.readers._source import Source


def parse(source: Source, content: bytes, **handlers: Callable[..., object]) -> None:
    """An entity could load other files, or unfold without end."""

    def refuse(*_: object) -> None:
        raise source.error("declares XML entities, which are not read; save it without a DOCTYPE")

    parser = expat.ParserCreate()
    for event, handler in (handlers | {"EntityDecl": refuse}).items():
        setattr(parser, f"{event}Handler", handler)
    try:
        parser.Parse(content, True)
    except expat.ExpatError as failure:
        cause = expat.ErrorString(failure.code)
        raise source.error(f"is damaged or cut short: {cause}", failure.lineno) from None


def read_xml(source: Source) -> Found:
    tags, path = Counter[str](), list[tuple[str, dict[str, str]]]()
    nodes, edges, text = list[str | None](), list[dict[str, str]](), list[str]()
    keys, defaults = dict[str, str](), dict[str, str]()  # of edges, by id

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append((tag := tag.rpartition(":")[2], attributes))
        tags[tag] += 1
        text.clear()

    def end(_: str) -> None:
        tag, own = path.pop()
        above, theirs = path[-2 if tag == "attvalue" else -1] if path[1:] else ("", {})
        if tag == "node" and above in ("graph", "nodes"):
            nodes.append(own.get("id"))
        elif tag == "edge":
            edges.append(own)
        elif tag in ("key", "attribute") and (own.get("for") or theirs.get("class")) != "node":
            keys[f"@{own.get('id')}"] = own.get("attr.name") or own.get("title") or ""
        elif tag == "default":
            defaults[f"@{theirs.get('id')}"] = "".join(text)
        elif tag in ("data", "attvalue") and above == "edge":
            key = f"@{own.get('key') or own.get('for') or own.get('id')}"
            if is_zero(theirs.get(key, "0")):  # a weight that changes must be 0 throughout
                theirs[key] = own.get("value", "".join(text))

    parse(source, source.content, StartElement=start, EndElement=end, CharacterData=text.append)
    name = {"graphml": "GraphML", "gexf": "GEXF"}.get(next(iter(tags)))
    if name is None:
        raise source.error("is XML, but neither GraphML nor GEXF")
    if tags["graph"] != 1 or tags["hyperedge"]:
        held = "hyperedges" if tags["hyperedge"] else f"{tags['graph']} graphs"
        raise source.error(f"holds {held}; save one plain graph alone, without groups")
    key = weight_among(keys) or ""
    for edge in edges:
        edge["weight"] = edge.get("weight") or edge.get(key) or defaults.get(key, "")
    return of_declared(source, name, nodes, edges, "weight")
