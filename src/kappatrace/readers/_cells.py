"""What a cell of a table can look like."""

import re

NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
# As R, pandas, databases and people write "no value"
MISSING = re.compile(
    r"|[-.?]|n/?a|<na>|nan|null|none|missing|unknown|import(?:ed)?|\\n", re.IGNORECASE
)
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|all)\W*", re.IGNORECASE)
UNCOMPUTED = "a formula without a stored value"
SPREADSHEET_ERROR = re.compile(rf"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)|{UNCOMPUTED}")
_ZERO = re.compile(r"\s*[+-]?(0+[.,]?0*|[.,]0+)([eE][+-]?\d+)?\s*")
_WHOLE = re.compile(r"[+-]?\d+(?:[.,]0+|(?:\.\d+)?e\+\d+)?")
_MOMENT_OR_FLAG = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?[/.-]\w{1,3}[/.-]\d{2,4}( .*)?|\d+:\d\d.*|true|false", re.IGNORECASE
)


def value(raw: str) -> str:
    """A cell as typed, without its padding and its quotes."""
    cell = raw.strip()
    if cell.startswith('"') and (end := cell.rfind('"')):
        return (cell[1:end].replace('""', '"').replace("\n", " ") + cell[end + 1 :]).strip()
    return cell


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def is_whole(cell: str) -> bool:
    return bool(_WHOLE.fullmatch(cell))


def is_zero(cell: str) -> bool:
    return bool(_ZERO.fullmatch(cell))


def is_measurement(cell: str) -> bool:
    """A fraction, a date, a time of day or a truth value."""
    return bool(_MOMENT_OR_FLAG.fullmatch(cell)) or (is_number(cell) and not is_whole(cell))


def as_number(cell: str) -> float:
    return float(cell.replace(",", "."))


def shape(cell: str) -> str:
    """The same for c1 and c27, and for any two single letters."""
    return re.sub(r"\d+", "0", cell) if len(cell) > 1 else "0" if cell.isdigit() else "a"


def words(name: str) -> list[str]:
    """A column's name in lower-case words, without a remark in brackets."""
    name = re.sub(r"(?<=\w\w)\s*[(\[].*", "", name)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def word(name: str) -> str:
    return "".join(words(name))


def counts_rows(cells: list[str]) -> bool:
    """Whether a column is 0, 1, 2, ... or 1, 2, 3, ..."""
    start = int(cells[:1] == ["1"])
    return all(cell == str(number) for number, cell in enumerate(cells, start))
