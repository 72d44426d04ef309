"""A first look at XML, before a library reads it."""

from collections import Counter
from typing import IO
from xml.parsers import expat

from kappatrace.readers._source import Source


def count_elements(source: Source, stream: IO[bytes]) -> Counter[str]:
    """By name, without namespace. An entity could load other files, or unfold without end."""
    counts = Counter[str]()

    def refuse(*_: object) -> None:
        raise source.error("declares XML entities, which are not read; save it without a DOCTYPE")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = lambda name, _: counts.update([name.rpartition(":")[2]])
    try:
        parser.ParseFile(stream)
    except expat.ExpatError as failure:
        cause = expat.ErrorString(failure.code)
        raise source.error(f"is damaged or cut short: {cause}", failure.lineno) from None
    return counts
