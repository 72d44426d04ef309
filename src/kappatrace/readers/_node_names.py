"""Which cells of the two node columns mean the same node, and which mean none."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from kappatrace.readers._cells import NUMBER, as_number, is_missing, is_number, value
from kappatrace.readers._source import shortened

Codes = NDArray[np.int32]
NO_NODE = -1
_NEVER_A_NAME = ("", "-", "?", "<NA>")
# Lines with nothing to trim or unescape
_PLAIN = re.compile(r'(?:(?:"(?!\s)[^"\n]*+(?<!\s)"|(?!\s)[^"\n]*+(?<!\s)|)\n)*+')
_NUMBERS_OR_LISTS = re.compile(rf"(?:(?:{NUMBER}(?:[,;] ?\d+)*+)?\n)*+")
_AS_FLOAT = re.compile(r"([+-]?\d+)[.,]0+")
_AS_POWER = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")


def node_names(raw: list[str], ends: Codes) -> tuple[list[str], Codes]:
    """From distinct cells: the nodes in the order of the file, and the ends by those numbers."""
    if "".join(raw).isdigit() and all(raw):
        return raw, ends
    lines = "\n".join(raw) + "\n"
    plain = lines.count("\n") == len(raw) and _PLAIN.fullmatch(lines)
    names = lines.replace('"', "").split("\n")[:-1] if plain else list(map(value, raw))
    _drop_missing(names, raw)
    if _NUMBERS_OR_LISTS.fullmatch("\n".join(names) + "\n"):
        _undo_floats(names, ends)
    if not lines.isascii():
        names = _of_one_spelling(names)
    if len({"", *names}) > len(names):  # each is a node of its own
        return names, ends
    places = {"": NO_NODE}
    numbers = [places.setdefault(name, len(places) - 1) for name in names]
    return list(places)[1:], np.array(numbers, np.int32)[ends]


def doubtful_names(nodes: list[str]) -> list[str]:
    """Remarks on names that may have been meant as one, or as none."""
    short = (name for name in nodes if len(name) < 9 and not name.isdigit())
    remarks = [f"{name!r} is taken for a name" for name in filter(is_missing, short)]
    lines = "\n".join([*nodes, ""])
    if (alike := re.sub(r"[.,](?<=\d.)0+\n", "\n", lines.lower())) != lines:
        first: dict[str, str] = {}
        for key, name in zip(alike.split("\n"), nodes, strict=False):
            if (other := first.setdefault(key, name)) != name:
                pair = f"{shortened(other)!r} and {shortened(name)!r}"
                return [*remarks, f"{pair} are taken for two nodes"]
    return remarks


def _drop_missing(names: list[str], raw: list[str]) -> None:
    """NA means no node among numbers, or bare among quoted names."""
    marks = {i for i, name in enumerate(names) if len(name) < 9 and is_missing(name)}
    others = [i for i in range(len(raw)) if i not in marks] if marks else []
    numbers = all(is_number(names[i]) for i in others)
    quoted = all(raw[i].lstrip()[:1] == '"' for i in others)
    for i in marks:
        if names[i] in _NEVER_A_NAME or numbers or (quoted and raw[i].lstrip()[:1] != '"'):
            names[i] = ""


def _undo_floats(names: list[str], ends: Codes) -> None:
    """pandas writes 7 as 7.0 in a column with a gap, and R writes 100000 as 1e+05."""
    floats = np.array([bool(_AS_FLOAT.fullmatch(name)) for name in names])
    present = np.array(list(map(bool, names)))
    columns = [floats[codes[present[codes]]] for codes in ends.T]
    one_is_float = sum(bool(column.size and column.all()) for column in columns) == 1
    for i, name in enumerate(names):
        if (floats[i] and one_is_float) or _AS_POWER.fullmatch(name):
            if abs(number := as_number(name)) >= (1e11 if "E" in name else 2**53):
                raise ValueError(f"the id {shortened(name)} has lost digits; save the ids as text")
            names[i] = str(int(number)) if number.is_integer() else name


def _of_one_spelling(names: list[str]) -> list[str]:
    """é may be e and an accent, and a space unbreakable. A name of one spelling keeps it."""
    pairs = [(unicodedata.normalize("NFC", name).replace("\xa0", " "), name) for name in names]
    first: dict[str, str] = {}
    twice = {key for key, name in pairs if first.setdefault(key, name) != name}
    return [key if key in twice else name for key, name in pairs]
