"""What the names in a header say about its columns."""

import re
from enum import IntEnum
from functools import lru_cache
from itertools import combinations, permutations

from kappatrace.readers._cells import counts_rows, word, words

Pair = tuple[int, ...]

_NODE = (
    "node|vertex|user|person|individual|participant|actor|patient|case|name|id|label|index|no|nr"
)
_INFECTOR = "infector|infectedby|source|sourceofinfection|infectionsource"
_ENDS = (
    "(source|origin) (target|destination)|src (dst|dest|tgt|trg)|i j|u v|ego alter|head tail"
    "|sender (receiver|recipient)|caller callee|infector infect(ee|ed)|parent child"
    "|donor recipient|(primary|index) secondary"
)
_LOOSE_ENDS = (
    "from to|(case|index|person|participant|respondent|part|infector|source) "
    "(contact|cont|partner|friend)"
)
_TWINS = re.compile(r"(.*?)(?:0(\w*) \1(?:1)\2|1(\w*) \1(?:2)\3|(a|i|x|from)(\w*) \1(b|j|y|to)\5)")
_ATTRIBUTE = (
    "sex|gender|age|role|class|status|type|group|ward|department|dept|occupation|job|setting"
    "|location|place|region|household|hh|note|notes|comment|lat|lon|outcome"
)
_MEASURE = (
    "t|time|timestamp|date|day|week|month|year|hour|onset|duration|minutes|seconds|wave"
    "|w|weight|weights|count|freq|frequency|distance|degree|age|generation"
)


class Claim(IntEnum):
    """How firmly two names say that their columns are an edge's ends."""

    NONE = 0
    TWINS = 1  # bird1 and bird2, but also V1 and V2
    LINE_LIST = 2  # id and infector
    LOOSE = 3  # from and to may be times, and a contact may be a setting
    ENDS = 4
    SOURCE_AND_TARGET = 5


def claims(names: list[str]) -> dict[Pair, Claim]:
    usable = [i for i, n in enumerate(names[:200]) if len(n) <= 60 and not names_no_node(n)]
    pairs = combinations([i for i in usable if word(names[i])], 2)
    found = {(a, b): max(_claim(names[a], names[b]), _claim(names[b], names[a])) for a, b in pairs}
    return {pair: claim for pair, claim in found.items() if claim}


def names_an_id(name: str) -> bool:
    """Of a person, that is."""
    other = {"edge", "link", "event", "row", "record", "interaction"} & {*words(name)}
    plain = re.fullmatch(f"({_NODE})*(id|case|patient|person)(no|nr)?", word(name))
    return bool(plain or "id" in words(name)) and not (other or names_no_node(name))


def names_an_infector(name: str) -> bool:
    return any(re.fullmatch(_INFECTOR, role) for role in _roles(word(name)))


def names_no_node(name: str) -> bool:
    return any(re.fullmatch(f"{_MEASURE}|{_ATTRIBUTE}", part) for part in words(name))


def names_a_measure(name: str) -> bool:
    return any(re.fullmatch(_MEASURE, part) for part in words(name))


def weight_among(names: list[str]) -> int | None:
    """The same names in every format; `weight` itself goes first."""
    pattern = r"(edge)?weights?|w|value|freq|frequency|count"
    found = [i for i, name in enumerate(names) if re.fullmatch(pattern, word(name))]
    return min(found, key=lambda i: "weight" not in names[i].lower(), default=None)


def are_default_names(names: list[str]) -> bool:
    """As R and pandas number the columns of a table that has no names."""
    own = [word(name) for name in names[names[:1] == [""] :]]
    numbers = [re.sub(r"^(v|x|var|col|column|unnamed)(?=\d)", "", name) for name in own]
    return len(own) > 1 and counts_rows(numbers) and names[names[:1] == [""]] != "1"


def _claim(*names: str) -> Claim:
    one, other = map(word, names)
    roles = [f"{a} {b}" for a in _roles(one) for b in _roles(other)]
    twins = _TWINS.fullmatch(f"{one} {other}")
    stem = twins and twins[1] + (twins[2] or twins[3] or twins[5] or "")
    if (one, other) == ("source", "target"):
        return Claim.SOURCE_AND_TARGET
    if re.fullmatch(f"({_NODE})+", stem or "") or any(re.fullmatch(_ENDS, r) for r in roles):
        return Claim.ENDS
    if any(re.fullmatch(_LOOSE_ENDS, pair) for pair in roles):
        return Claim.ENDS if one.endswith("id") and other.endswith("id") else Claim.LOOSE
    if re.fullmatch(f"({_NODE})+", one) and (
        names_an_infector(other) or _roles(other) & {"parent", "contact"}
    ):
        return Claim.LINE_LIST
    rest = ("".join(w for w in words(a) if w not in words(b)) for a, b in permutations(names))
    return Claim(bool(twins or re.fullmatch(f"{_ENDS}|{_LOOSE_ENDS}", " ".join(rest))))


@lru_cache(256)
def _roles(name: str) -> set[str]:
    """The name, and what is left as words such as "node" and "id" are taken off its ends."""
    shorter = {re.sub(f"^({_NODE})", "", name), re.sub(f"({_NODE})$", "", name)} - {name}
    return {name}.union(*map(_roles, shorter))
