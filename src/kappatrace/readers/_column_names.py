"""What the names in an edge list's header say about its columns."""

import re
from enum import IntEnum
from functools import lru_cache
from itertools import combinations

from kappatrace.readers._cells import word, words

Pair = tuple[int, int]

_NODE = (
    "node|vertex|user|person|individual|participant|actor|patient|case|name|id|label|index|no|nr"
)
_SOURCE_OF_A_CASE = "infector|infectedby|source|parent|contact|sourceofinfection|infectionsource"
_ENDS = re.compile(
    "(source|origin) (target|destination)|src (dst|dest|tgt|trg)|from to|i j|u v|ego alter"
    "|head tail|sender (receiver|recipient)|caller callee|infector infect(ee|ed)|parent child"
    "|donor recipient|primary secondary"
    "|(case|index|person|participant|respondent|part|infector|source) (contact|cont|partner|friend)"
)
_SIDES = re.compile(r"0 1|1 2|a b|i j|x y|from to")
_ATTRIBUTE = re.compile(
    "sex|gender|age|role|class|status|type|group|ward|department|dept|occupation|job|setting"
    "|location|place|region|household|hh|note|notes|comment|lat|lon|outcome"
)
_MEASURE = re.compile(
    "t|time|timestamp|date|day|week|month|year|hour|onset|duration|minutes|seconds"
    "|w|weight|weights|count|freq|frequency|distance|degree|age|generation"
)
_WEIGHT = re.compile(r"(edge)?weights?|w|value|freq|frequency|count")
_LONGEST = 60
_DEFAULT = re.compile(r"(v|x|var|col|column|unnamed|)\d+")


class Claim(IntEnum):
    """How firmly two names say that their columns are an edge's ends."""

    NONE = 0
    WEAK = 1  # bird1 and bird2; V1 and V2
    HALF = 2  # id and infector
    FULL = 3  # source and target


def claims(names: list[str]) -> dict[Pair, Claim]:
    usable = [i for i, name in enumerate(names[:100]) if len(name) <= _LONGEST and word(name)]
    pairs = combinations([i for i in usable if not names_no_node(names[i])], 2)
    found = {(a, b): max(_claim(names[a], names[b]), _claim(names[b], names[a])) for a, b in pairs}
    return {pair: claim for pair, claim in found.items() if claim}


def names_no_node(name: str) -> bool:
    return names_a_measure(name) or any(map(_ATTRIBUTE.fullmatch, words(name)))


def names_a_measure(name: str) -> bool:
    return any(map(_MEASURE.fullmatch, words(name)))


def names_a_weight(name: str) -> bool:
    return bool(_WEIGHT.fullmatch(word(name)))


def are_default_names(names: list[str]) -> bool:
    """As R and pandas number the columns of a table that has no names."""
    own = names[names[:1] == [""] :]
    numbers = [re.sub(r"\D", "", name) for name in own]
    starts = (0,) if numbers == own else (0, 1)
    return (
        len(own) > 1
        and all(_DEFAULT.fullmatch(word(name)) for name in own)
        and any(numbers == [str(i + start) for i in range(len(own))] for start in starts)
    )


def _claim(first: str, second: str) -> Claim:
    one, other = word(first), word(second)
    if any(_ENDS.fullmatch(f"{a} {b}") for a in _roles(one) for b in _roles(other)):
        return Claim.FULL
    twins = re.fullmatch(r"(.*?)(0|1|a|i|x|from)(\w*) \1(1|2|b|j|y|to)\3", f"{one} {other}")
    if twins and _SIDES.fullmatch(f"{twins[2]} {twins[4]}"):
        return Claim.FULL if re.fullmatch(f"({_NODE})+", twins[1] + twins[3]) else Claim.WEAK
    if re.fullmatch(f"({_NODE})+", one) and any(
        re.fullmatch(_SOURCE_OF_A_CASE, role) for role in _roles(other)
    ):
        return Claim.HALF
    shared = {*words(first)} & {*words(second)}
    rest = ("".join(w for w in words(name) if w not in shared) for name in (first, second))
    return Claim.WEAK if _ENDS.fullmatch(" ".join(rest)) else Claim.NONE


@lru_cache(256)
def _roles(name: str) -> set[str]:
    """The name, and what is left as words such as "node" and "id" are taken off its ends."""
    found, waiting = set(), [name]
    while waiting:
        if (role := waiting.pop()) not in found:
            found.add(role)
            waiting += [re.sub(f"^({_NODE})", "", role), re.sub(f"({_NODE})$", "", role)]
    return found
