"""Which cells of the two node columns mean the same node, and which mean none."""

import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kappatrace.readers._cells import MISSING, NUMBER, as_number, value
from kappatrace.readers._source import shortened

Codes = NDArray[np.int32]
NO_NODE = -1
_NEVER_A_NAME = ("", "-", "?", "<NA>")
# Lines with nothing to trim or unescape
_PLAIN = re.compile(r'(?:(?:"(?!\s)[^"\n]*+(?<!\s)"|(?!\s)[^"\n]*+(?<!\s)|)\n)*+')
_NUMBERS_OR_LISTS = re.compile(rf"(?:(?:{NUMBER.pattern}(?:[,;] ?\d+)*+)?\n)*+")
_AS_FLOAT = re.compile(r"([+-]?\d+)[.,]0+")
_AS_POWER = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
_EXACT_IN_A_FLOAT = 2**53


@dataclass
class NodeNames:
    """`names` has each distinct cell's node, or "" for none, in the order of the file."""

    names: list[str]
    remarks: list[str] = field(default_factory=list)
    changed: bool = True

    @classmethod
    def of(cls, raw: list[str], ends: Codes) -> "NodeNames":
        joined = "".join(raw)
        if joined.isdigit() and all(raw):
            return cls(raw, changed=False)
        lines = "\n".join(raw) + "\n"
        plain = lines.count("\n") == len(raw) and _PLAIN.fullmatch(lines)
        self = cls(lines.replace('"', "").split("\n")[:-1] if plain else list(map(value, raw)))
        self._drop_missing(raw)
        if _NUMBERS_OR_LISTS.fullmatch("\n".join(self.names) + "\n"):
            self._undo_floats(ends)
        if not joined.isascii():
            self._join_spellings()
        if joined != joined.lower():
            self._remark_on_case()
        self.changed = self.names != raw or not all(raw)
        return self

    def _drop_missing(self, raw: list[str]) -> None:
        """NA means no node among numbers, or bare among quoted names."""
        marks = {
            i for i, name in enumerate(self.names) if len(name) < 9 and MISSING.fullmatch(name)
        }
        if not marks:
            return
        others = [i for i in range(len(raw)) if i not in marks]
        numbers = all(NUMBER.fullmatch(self.names[i]) for i in others)
        quoted = all(raw[i].lstrip()[:1] == '"' for i in others)
        for i in sorted(marks):
            name, bare = self.names[i], raw[i].lstrip()[:1] != '"'
            if name in _NEVER_A_NAME or numbers or (quoted and bare):
                self.names[i] = ""

    def _undo_floats(self, ends: Codes) -> None:
        """pandas writes 7 as 7.0 in a column with a gap, and R writes 100000 as 1e+05."""
        floats = np.array([bool(_AS_FLOAT.fullmatch(name)) for name in self.names])
        present = np.array(list(map(bool, self.names)))
        columns = [floats[codes[present[codes]]] for codes in ends.T]
        one_is_float = sum(bool(column.size and column.all()) for column in columns) == 1
        for i, name in enumerate(self.names):
            if (floats[i] and one_is_float) or _AS_POWER.fullmatch(name):
                number = as_number(name)
                if abs(number) >= (1e11 if "E" in name else _EXACT_IN_A_FLOAT):
                    raise ValueError(
                        f"the id {shortened(name)} has lost digits; save the ids as text"
                    )
                self.names[i] = str(int(number)) if number.is_integer() else name
        known = set(self.names)
        twins = (name for name in known if (m := _AS_FLOAT.fullmatch(name)) and m[1] in known)
        if twin := min(twins, default=None):
            self.remarks.append(f"{twin} and {int(as_number(twin))} are taken for two nodes")

    def _join_spellings(self) -> None:
        """é may be e and an accent, and a space unbreakable. A name of one spelling keeps it."""
        composed = [unicodedata.normalize("NFC", name).replace("\xa0", " ") for name in self.names]
        first: dict[str, str] = {}
        pairs = list(zip(composed, self.names, strict=True))
        twice = {key for key, name in pairs if first.setdefault(key, name) != name}
        self.names = [key if key in twice else name for key, name in pairs]

    def _remark_on_case(self) -> None:
        first: dict[str, str] = {}
        for name in self.names:
            if (other := first.setdefault(name.lower(), name)) != name:
                pair = f"{shortened(other)!r} and {shortened(name)!r}"
                self.remarks.append(f"{pair} are taken for two nodes")
                return

    def numbered(self, ends: Codes) -> tuple[list[str], Codes]:
        """The nodes in the order in which the file names them, and the ends by those numbers."""
        if not self.changed:
            return self.names, ends
        places = {"": NO_NODE}
        numbers = [places.setdefault(name, len(places) - 1) for name in self.names]
        return list(places)[1:], np.array(numbers, np.int32)[ends]
