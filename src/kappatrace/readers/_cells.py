"""What a cell of a table can look like."""

import re
from collections.abc import Callable

from kappatrace.readers._source import UNCOMPUTED


def like(pattern: str) -> Callable[[str], bool]:
    """A test of a whole cell, in upper or lower case."""
    fits = re.compile(pattern, re.IGNORECASE).fullmatch
    return lambda cell: bool(fits(cell))


NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
SPREADSHEET_ERROR = re.compile(rf"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!|{UNCOMPUTED[1:]})")
is_error = like(SPREADSHEET_ERROR.pattern)
is_number = like(NUMBER)
is_whole = like(r"[+-]?\d+([.,]0+|(\.\d+)?(?-i:e)\+\d+)?")
is_zero = like(r"\s*[+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?\s*")
is_missing = like(r"|[-.?]|n/?a|<na>|nan|null|none|missing|unknown|import(ed)?|\\n")
is_total = like(r"(grand |sub)?(totals?|sum|summe|gesamt|all)\W*")
# A number, a date, a time of day or a truth value
is_value = like(
    rf"{NUMBER}|\d{{4}}-\d\d-\d\d.*|\d\d?[/.-]\w{{1,3}}[/.-]\d{{2,4}}( .*)?|\d+:\d\d.*|true|false"
)


def value(raw: str) -> str:
    """A cell as typed, without its padding and its quotes."""
    cell = raw.strip()
    if cell.startswith('"') and (end := cell.rfind('"')):
        return (cell[1:end].replace('""', '"').replace("\n", " ") + cell[end + 1 :]).strip()
    return cell


def as_number(cell: str) -> float:
    return float(cell.replace(",", "."))


def shape(cell: str) -> str:
    """The same for c1 and c27, and for any two single letters."""
    return re.sub(r"\d+", "0", cell) if len(cell) > 1 else "0" if cell.isdigit() else "a"


def counts_rows(cells: list[str]) -> bool:
    """Whether a column is 0, 1, 2, ... or 1, 2, 3, ..."""
    return all(cell == str(n) for n, cell in enumerate(cells, int(cells[:1] == ["1"])))
