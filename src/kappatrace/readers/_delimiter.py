"""Which mark separates the cells of a table."""

import csv
import re

from kappatrace.readers._cells import is_number
from kappatrace.readers._source import Source

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}
_QUOTED = re.compile(r'(?<![^\t\n,;| ])"(?:[^"]++|""){0,1000}+"(?![^\t\n,;| ])')
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 1000, 500_000


def delimiter_name(given: str) -> str:
    for name, mark in DELIMITERS.items():
        if given in (name, mark):
            return name
    raise ValueError(f"delimiter must be one of {', '.join(DELIMITERS)}, got {given!r}")


def evident_delimiter(source: Source, text: str) -> str:
    lines = _sample(text)
    if not lines:
        raise source.error("holds no data")

    def splits(mark: str) -> int:
        return sum(len(_split(line, mark)) > 1 for line in lines)

    def has_decimal_commas(mark: str) -> bool:
        """Whether the commas sit in numbers, to the right of what the mark separates."""
        rows = [_split(line, mark) for line in lines[len(lines) // 2 :]]
        return all("," not in cells[0] for cells in rows if cells) and all(
            is_number(cell.rstrip("%")) for cells in rows for cell in cells if "," in cell
        )

    def is_used(mark: str) -> bool:
        # Most rows of a line list can end in an empty cell, but then its header has the mark.
        ending = sum(line.endswith(mark) for line in lines) if splits(mark) else 0
        return any(mark in line for line in lines) and 2 * (splits(mark) + ending) >= len(lines)

    marks = list(filter(is_used, "\t;,|"))
    if "," in marks and splits(" ") >= splits(",") and has_decimal_commas(" "):
        # "Ann 1,2" could still be two names, but "Ann Bob 1,2" and "3 0,25" are not.
        last = _split(lines[-1], " ")
        if len(last) > 2 or all(map(is_number, last)):
            marks.remove(",")
    if marks[:2] == [";", ","] and not has_decimal_commas(";"):
        if splits(";") == splits(","):
            raise source.error(
                "both semicolons and commas could separate the cells; set delimiter to "
                "'semicolon' or 'comma'"
            )
        marks.sort(key=splits, reverse=True)
    # A single column may still end in separators.
    trailing = [mark for mark in "\t;," if lines[-1].endswith(mark)]
    return (marks or (trailing if splits(" ") < len(lines) else []) or [" "])[0]


def _sample(text: str) -> list[str]:
    """The first rows, each on one line."""
    start = re.match(r"(?:[ \t\ufeff]*+(?:[#%].*+)?\n)*+", text).end()  # type: ignore[union-attr]
    head = text[start : start + _SAMPLE_CHARACTERS]
    head = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), head)
    lines = (line.strip(" \ufeff\x1a")[:100_000] for line in head.split("\n"))
    rows = [line for line in lines if not line.lstrip().startswith(("#", "%", "sep="))]
    return [row for row in rows if row.strip("\t;,| ")][:_SAMPLE_LINES]


def _split(line: str, mark: str) -> list[str]:
    if mark == " ":
        line = " ".join(line.split()).rstrip(";,").split(" # ")[0]
    cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]
