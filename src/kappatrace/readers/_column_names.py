"""What the names in a header say about its columns."""

import re
from enum import IntEnum
from functools import lru_cache
from itertools import combinations, permutations
from typing import Any

from kappatrace.readers._cells import counts_rows, like

_NODE = (
    "node|vertex|user|person|individual|participant|actor|patient|case|name|id|label|index|no|nr"
)
_INFECTOR = {"infector", "infectedby", "source", "sourceofinfection", "infectionsource"}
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
_attribute = like(
    "sex|gender|age|role|class|status|type|group|ward|department|dept|occupation|job|setting"
    "|location|place|region|household|hh|note|notes|comment|lat|lon|outcome"
)
_measure = like(
    "t|time|timestamp|date|day|week|month|year|hour|onset|duration|minutes|seconds|wave"
    "|w|weight|weights|count|freq|frequency|distance|degree|age|generation"
)
_weight = like("(edge)?weights?|w|value|freq|frequency|count")


class Claim(IntEnum):
    """How firmly two names say that their columns are an edge's ends."""

    NONE = 0
    TWINS = 1  # bird1 and bird2, but also V1 and V2
    LINE_LIST = 2  # id and infector
    LOOSE = 3  # from and to may be times, and a contact may be a setting
    ENDS = 4
    SOURCE_AND_TARGET = 5


@lru_cache(512)  # each name is asked for with every other
def words(name: str) -> list[str]:
    """A column's name in lower-case words, without a remark in brackets."""
    name = re.sub(r"(?<=\w\w)\s*[(\[].*", "", name)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def word(name: str) -> str:
    return "".join(words(name))


def claims(names: list[str]) -> dict[tuple[int, ...], Claim]:
    usable = [i for i, n in enumerate(names[:200]) if len(n) <= 60 and not is_no_node(n)]
    pairs = combinations([i for i in usable if word(names[i])], 2)
    found = {(a, b): max(_claim(names[a], names[b]), _claim(names[b], names[a])) for a, b in pairs}
    return {pair: claim for pair, claim in found.items() if claim}


def is_id(name: str) -> bool:
    """Of a person, that is."""
    other = {"edge", "link", "event", "row", "record", "interaction"} & {*words(name)}
    plain = re.fullmatch(f"({_NODE})*(id|case|patient|person)(no|nr)?", word(name))
    return bool(plain or "id" in words(name)) and not (other or is_no_node(name))


def is_infector(name: str) -> bool:
    return bool(_INFECTOR & _roles(word(name)))


def is_no_node(name: str) -> bool:
    return is_measure(name) or any(map(_attribute, words(name)))


def is_measure(name: str) -> bool:
    return any(map(_measure, words(name)))


def weight_among(names: dict[Any, str]) -> Any:
    """The same names in every format; `weight` itself goes first."""
    found = [key for key, name in names.items() if _weight(word(name))]
    return min(found, key=lambda key: "weight" not in names[key].lower(), default=None)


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
    if re.fullmatch(f"({_NODE})+", one) and _roles(other) & {*_INFECTOR, "parent", "contact"}:
        return Claim.LINE_LIST
    rest = ("".join(w for w in words(a) if w not in words(b)) for a, b in permutations(names))
    return Claim(bool(twins or re.fullmatch(f"{_ENDS}|{_LOOSE_ENDS}", " ".join(rest))))


@lru_cache(256)
def _roles(name: str) -> set[str]:
    """The name, and what is left as words such as "node" and "id" are taken off its ends."""
    shorter = {re.sub(f"^({_NODE})", "", name), re.sub(f"({_NODE})$", "", name)} - {name}
    return {name}.union(*map(_roles, shorter))
