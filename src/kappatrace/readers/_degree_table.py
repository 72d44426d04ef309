"""Degree tables, and lists of observed degrees."""

import re
from collections import Counter
from pathlib import Path

from kappatrace._degrees import Empirical
from kappatrace._limits import MAX_DEGREE
from kappatrace.readers._rows import NUMBER, DelimitedFile, Row, word

_DEGREE = re.compile(r"k|deg|.*degrees?|(n|num|numberof)?(contacts|partners|edges|neighbou?rs)")
_SHARE = re.compile(r"p|pk|prob|probability|probabilities|share|fraction|proportion|percent(age)?")
_COUNT = re.compile(r"n|counts?|freq|frequency|weights?|number|nodes|people|persons|respondents")
_IDENTIFIER = re.compile(r"(node|vertex|person|participant|respondent|user|name|)(id)?")
_LIKE_DATA = re.compile(r"\s*([<>≤≥=+-]*\d|(na|n/a|nan|null|inf)\b)", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def read_degree_table(path: str | Path) -> Empirical:
    """Read rows of degree and count or probability, or one observed degree on each row.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    Empirical
        Observed degrees count all of a node's edges. For a tree, take its `excess()`.

    Examples
    --------
    >>> with open("degrees.csv", "w") as file:
    ...     print("degree,count", "2,30", "6,10", sep="\\n", file=file)
    >>> kt.read_degree_table("degrees.csv").mean
    3.0
    """
    file = DelimitedFile(path)
    rows = list(file.rows())
    header, body = _header_and_body(file, rows)
    body = [row for row in body if not header or row.cells != header.cells]
    if not body:
        raise file.error("holds no degrees below its header")
    if header and file.delimiter == " " and not any(row.cells[1:] for row in body):
        header = Row(header.line, [" ".join(header.cells)])  # one column, named in several words
    degree, weight = _columns(file, header, body)
    needed = max(degree, weight or 0) + 1
    width = max(needed, len(header.cells) if header else 0)
    for row in body:
        if not needed <= len(row.cells) <= width:
            raise file.error(f"the row should have {width} cell(s), got {row.cells}", row.line)
    degrees = [_degree(file, row, degree) for row in body]
    if weight is None:
        return Empirical(Counter(degrees))
    weights: dict[int, float] = {}
    for row, k, value in zip(body, degrees, _weights(file, body, weight), strict=True):
        if k in weights:
            raise file.error(
                f"degree {k} comes twice; for one node on each row, keep only the degrees or "
                "name the columns node and degree",
                row.line,
            )
        weights[k] = value
    total = sum(weights.values())
    if total == 0:
        raise file.error("every weight is zero")
    shares = header and _SHARE.fullmatch(word("".join(header.cells[weight : weight + 1])))
    if shares and not (0.98 <= total <= 1.02 or 98 <= total <= 102):
        raise file.error(
            f"the probabilities add up to {total:g}; if that is meant, name the column weight"
        )
    return Empirical(weights)


def _header_and_body(file: DelimitedFile, rows: list[Row]) -> tuple[Row | None, list[Row]]:
    """Split off the header, and leave out a title above it."""
    for place, row in enumerate(rows):
        numbers = [bool(NUMBER.fullmatch(cell)) for cell in row.cells if cell]
        if all(numbers):
            break
        if not any(numbers) and any(_DEGREE.fullmatch(word(cell)) for cell in row.cells):
            below = rows[place + 1 : place + 2]
            if not (below and any(_DEGREE.fullmatch(word(cell)) for cell in below[0].cells)):
                return row, rows[place + 1 :]
    # What only starts like data counts too, so that a typo in it is reported and not skipped.
    start = next((i for i, row in enumerate(rows) if _LIKE_DATA.match(" ".join(row.cells))), None)
    if start is None:
        raise file.error("holds no degrees; give a column named degree, or only numbers")
    return rows[start - 1] if start else None, rows[start:]


def _columns(file: DelimitedFile, header: Row | None, body: list[Row]) -> tuple[int, int | None]:
    """The positions of the degrees and of their weights; None if each row is one node."""
    words = [word(cell) for cell in header.cells] if header else []

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [i for i, name in enumerate(words) if pattern.fullmatch(name)]

    degrees, weights = named(_DEGREE), named(_COUNT) or named(_SHARE)
    numeric = sorted(
        {i for row in body[:100] for i, cell in enumerate(row.cells) if re.search(r"\d", cell)}
    )
    if len(degrees) == 1 and len(weights) == 1:
        return degrees[0], weights[0]
    lone = all(len(row.cells) == 1 for row in body) and not weights
    if len(numeric) == 1 and (lone or degrees == numeric):
        return numeric[0], None
    if len(degrees) == 1 and not weights and named(_IDENTIFIER):
        return degrees[0], None
    if (
        len(numeric) == 2
        and numeric[1] not in degrees
        and numeric[0] not in weights + named(_IDENTIFIER)
    ):
        return numeric[0], numeric[1]
    top = header or body[0]
    raise file.error(
        f"it is unclear which of {top.cells} are degrees and weights; name the columns degree "
        "and count or probability, and write decimal commas only between semicolons",
        top.line,
    )


def _degree(file: DelimitedFile, row: Row, position: int) -> int:
    cell = row.cells[position]
    _refuse_grouping(file, row, cell)
    value = float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else -1.0
    if not (0 <= value <= MAX_DEGREE and value.is_integer()):
        raise file.error(
            f"a degree must be a whole number from 0 to {MAX_DEGREE:,}, got {cell!r}", row.line
        )
    return int(value)


def _weights(file: DelimitedFile, body: list[Row], position: int) -> list[float]:
    cells = [re.sub(r"(?<=\d)[\s'’](?=\d{3})", "", row.cells[position]) for row in body]
    # Elsewhere in the column, a fraction such as 0,25 shows what its mark means.
    decimal_marks = {mark for cell in cells if not _GROUPED.fullmatch(cell) for mark in cell}
    values = []
    for row, cell in zip(body, cells, strict=True):
        if not {*cell} & {*".,"} & decimal_marks and not all(map(_GROUPED.fullmatch, cells)):
            _refuse_grouping(file, row, cell)
        digits = cell.removesuffix("%").strip()
        value = float(digits.replace(",", ".")) if NUMBER.fullmatch(digits) else -1.0
        if not 0 <= value < 1e300:
            raise file.error(f"a weight must be a plain number >= 0, got {cell!r}", row.line)
        values.append(value / 100 if cell.endswith("%") else value)
    return values


def _refuse_grouping(file: DelimitedFile, row: Row, cell: str) -> None:
    if _GROUPED.fullmatch(cell):
        raise file.error(
            f"{cell!r} could have a decimal mark or a thousands separator; write it without "
            "thousands separators, or with another number of decimals",
            row.line,
        )
