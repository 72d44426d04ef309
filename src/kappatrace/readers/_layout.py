"""Where a table's header and data are, and how its columns are named and chosen."""

import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from kappatrace.readers._cells import counts_rows, is_whole
from kappatrace.readers._source import shortened
from kappatrace.readers._table import Row, Table

Pair = tuple[int, ...]  # of positions
TITLE_ROWS = 10


@dataclass(frozen=True)
class Layout:
    table: Table
    header: Row | None
    body: list[Row]  # the first rows of data

    @classmethod
    def of(cls, table: Table, header: Row, body: list[Row], bare_row_names: bool) -> "Layout":
        """R leaves out the header's cell above its row names, and as a rule quotes them."""
        if usual_width(body) == len(header.cells) + 1:
            names = [row.cells[0] for row in body]
            quoted = all(row.raw[0].startswith('"') and is_whole(row.cells[0]) for row in body)
            if (bare_row_names and counts_rows(names)) or (quoted and len({*names}) == len(names)):
                header = header._replace(cells=["", *header.cells])
        return cls(table, header, body)

    @property
    def width(self) -> int:
        if not self.header:
            return usual_width(self.body)
        # The header's last cells may be blank.
        full = [len(row.cells) for row in self.body if len(row.raw) == len(self.header.raw)]
        return max([len(self.header.cells), *full])

    def skipped(self) -> Counter[str]:
        """The lines that are neither header nor data, once the table has been read."""
        above = {row.line for row in self.table.sample if row.line < self.body[0].line}
        header = {self.header.line} if self.header else set()
        counts = Counter({"title row": len(above - header)}) + self.table.skipped
        return counts - Counter({"comment line": len(header - above)})

    @property
    def names(self) -> list[str]:
        return self.header.cells if self.header else []

    def name(self, position: int) -> str:
        return self.header.cell(position) if self.header else ""

    def positions(self, columns: Sequence[Any]) -> list[int]:
        """Digits given as text are names only if all the given columns are."""
        names, widest, found = self.names, max(len(row.raw) for row in self.body), []
        all_named = all(names.count(column) == 1 for column in columns)
        for text in map(str, columns):
            if text.isdecimal() and not all_named and (int(text) < widest or text not in names):
                found.append(int(text))
            elif names.count(text) == 1:
                found.append(names.index(text))
            else:
                known = f"its columns are {listed(names)}" if names else "no header names them"
                raise self.table.error(f"has no single column {text!r}: {known}")
        if len({*found}) < len(found):
            raise self.table.error(f"{list(columns)} are the same column")
        return found

    def label(self, position: int) -> str:
        return repr(shortened(name)) if (name := self.name(position)) else str(position)

    def option(self, *positions: int, key: str = "columns") -> str:
        """The option that picks these columns, as each way in spells it."""
        names = [self.name(position) for position in positions]
        usable = (0 < len(n) <= 30 and n.isprintable() and self.names.count(n) == 1 for n in names)
        given: Sequence[object] = names if all(usable) else list(positions)
        in_python = given[0] if key == "per" else given
        return f"{key}={in_python!r} or --{key} {shlex.join(map(str, given))}"

    def choices(self, doubt: str, offer: Callable[..., str], likely: Any, rule: str) -> ValueError:
        """A refusal with what each likely option gives. One that would fail is not offered."""
        offers = []
        for choice in likely[:5]:
            with suppress(ValueError):
                offers.append(offer(*choice))
        return self.refusal(doubt, "\n  ".join([rule, *offers[:4]]))

    def refusal(self, doubt: str, way_out: str) -> ValueError:
        rows = [*filter(None, [self.header, *self.body[:3]])][:3]
        lines = (" | ".join(shortened(cell, 20) for cell in row.cells[:12]) for row in rows)
        shown = "".join(f"\n    {shortened(line, 90)}" for line in lines)
        return self.table.error(f"{doubt}. The first rows are{shown}\n{way_out}", rows[0].line)

    def describe(self, columns: str) -> str:
        return f"{self.table.format}{'' if self.header else ' without a header'}, {columns}"


def usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def column(rows: list[Row], position: int) -> list[str]:
    return [row.cell(position) for row in rows]


def listed(cells: Sequence[str]) -> str:
    more = f" and {len(cells) - 8:,} more" if len(cells) > 8 else ""
    return f"{[shortened(cell, 24) for cell in cells[:8]]}{more}"
