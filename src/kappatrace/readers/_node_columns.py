"""Which two columns of an edge list hold the nodes, by their names and their values."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

from kappatrace.readers._cells import (
    MISSING,
    as_number,
    counts_rows,
    is_measurement,
    is_whole,
    value,
    words,
)
from kappatrace.readers._column_names import Claim, Pair, claims, names_a_measure, names_no_node
from kappatrace.readers._layout import Layout, column
from kappatrace.readers._table import Row

_EVIDENCE_CELLS = 100_000
_WIDEST, _MOST_PAIRS = 60, 200
_FEW_VALUES = 12  # as many roles, classes or wards as a study has
_MANY_ROWS = 20
_ONE_POOL = 0.3  # the share of ids that two node columns have in common, at least
_CLEAR_LEAD = 2.5


@dataclass(frozen=True)
class _Column:
    position: int
    name: str
    cells: list[str]  # empty where missing

    @cached_property
    def pool(self) -> set[str]:
        return set(self.cells) - {""}

    @cached_property
    def is_whole(self) -> bool:
        return all(map(is_whole, self.pool))

    @cached_property
    def is_measured(self) -> bool:
        return 2 * sum(map(is_measurement, self.pool)) >= len(self.pool) or (
            any(map(is_measurement, self.pool))
            and all(is_whole(cell) or is_measurement(cell) for cell in self.pool)
        )

    @cached_property
    def rises(self) -> bool:
        if not self.is_whole:
            return False
        return all(a <= b for a, b in pairwise(map(as_number, filter(None, self.cells))))


@dataclass(frozen=True)
class _Ends:
    left: _Column
    right: _Column

    @property
    def positions(self) -> Pair:
        return self.left.position, self.right.position

    @cached_property
    def pool(self) -> set[str]:
        return self.left.pool | self.right.pool

    @cached_property
    def shared(self) -> float:
        return len(self.left.pool & self.right.pool) / len(self.pool)

    @cached_property
    def loops(self) -> float:
        pairs = zip(self.left.cells, self.right.cells, strict=True)
        return sum(a == b != "" for a, b in pairs) / len(self.left.cells)

    @property
    def are_numbers(self) -> bool:
        return self.left.is_whole and self.right.is_whole

    @property
    def are_roles(self) -> bool:
        """Few values, which meet themselves as no node does."""
        return len(self.pool) <= 2 or (len(self.pool) <= _FEW_VALUES and self.loops > 0.1)

    @property
    def are_an_interval(self) -> bool:
        pairs = zip(self.left.cells, self.right.cells, strict=True)
        return self.are_numbers and all(as_number(a) <= as_number(b) for a, b in pairs if a and b)

    def follows_from(self, other: "_Ends") -> bool:
        """Whether each of the other's ids always stands beside the same value here."""
        if {*self.positions} & {*other.positions}:
            return False
        seen: dict[str, str] = {}
        ids, values = other.left.cells + other.right.cells, self.left.cells + self.right.cells
        return all(seen.setdefault(a, b) == b for a, b in zip(ids, values, strict=True) if a and b)

    def is_rivalled_by(self, other: "_Ends") -> bool:
        apart = {*self.positions}.isdisjoint(other.positions)
        return apart and (
            self.follows_from(other) or (other.shared >= _ONE_POOL and not other.loops)
        )

    def describes(self, other: "_Ends") -> bool:
        """Whether these are attributes of the other's nodes. A number may be one of each name."""
        if not self.follows_from(other):
            return False
        return not other.follows_from(self) or (self.are_numbers and not other.are_numbers)


def node_columns(layout: Layout) -> Pair:
    """Or a refusal that shows the first rows and the option that settles it."""
    filled = [i for i in range(layout.width) if any(column(layout.body, i))]
    filled += [1 - filled[0]] if layout.width == 2 == len(filled) + 1 else []
    if len(filled) == 2 and not any(names_a_measure(layout.name(i)) for i in filled):
        return min(filled), max(filled)
    named = claims(layout.header.cells) if layout.header else {}
    positions = sorted({*filled[:_WIDEST], *(i for pair in named for i in pair)}) or [0]
    full = [pair for pair, claim in named.items() if claim == Claim.FULL]
    # The first rows of a sorted list show only a few of its nodes.
    columns = _evidence(layout, positions, _EVIDENCE_CELLS // len(positions) // (20 if full else 1))
    possible = {c.position: c for c in columns if c.pool and not c.is_measured}
    # Ids become 1.0 through a gap in their column. Without one, that is a weight.
    plain = {i: c for i, c in possible.items() if not _is_all_floats(layout, i)}
    possible = plain if len(plain) > 1 and not full else possible
    by_name = {pair: claim for pair, claim in named.items() if possible.keys() >= {*pair}}
    candidates = [c for c in possible.values() if not _is_no_node(c, layout)]
    pooled = [_Ends(*pair) for pair in combinations(candidates, 2)]
    pooled = [ends for ends in pooled if ends.shared and _are_alike(ends)]
    firm = [_Ends(possible[a], possible[b]) for (a, b), c in by_name.items() if c == Claim.FULL]
    firm = firm or [ends for ends in pooled if by_name.get(ends.positions) == Claim.HALF]
    if firm:
        choices = _among_named(firm, pooled)
    elif len(full) == 1 and (len(candidates) < 2 or not pooled):
        return full[0]  # ids such as 1.2, or a column that is empty so far
    elif len(pooled) > _MOST_PAIRS:
        choices = []
    else:
        choices = _by_values(candidates, pooled) or _by_hint(candidates, pooled, by_name)
    if len(choices) == 1:
        return choices[0].positions
    guesses = choices or sorted(pooled, key=lambda ends: (ends.are_roles, -ends.shared))
    raise layout.refusal(
        "it is unclear which two columns hold the nodes",
        "Name them, or give their positions from 0, as with "
        f"{layout.option(*(guesses[0].positions if guesses else (0, 1)))}",
    )


def _evidence(layout: Layout, positions: list[int], rows: int) -> list[_Column]:
    cells: list[list[str]] = [[] for _ in positions]
    for block in layout.table.columns(layout.body[0], positions, layout.header, None):
        if isinstance(block, Row):
            block = [column([block], position) for position in positions]
        for known, more in zip(cells, block, strict=False):
            known += more[: rows - len(known)]
        if len(cells[0]) >= rows:
            break
    found = []
    for position, raw in zip(positions, cells, strict=True):
        meanings = {cell: _meaning(value(cell)) for cell in set(raw)}
        found.append(_Column(position, layout.name(position), [meanings[cell] for cell in raw]))
    return found


def _is_all_floats(layout: Layout, position: int) -> bool:
    return all(cell.endswith((".0", ",0")) for cell in column(layout.body, position))


def _meaning(cell: str) -> str:
    return cell if cell.isdigit() else "" if MISSING.fullmatch(cell) else cell.removesuffix(".0")


def _is_no_node(column: _Column, layout: Layout) -> bool:
    unnamed = layout.header and words(column.name)[:1] in ([], ["unnamed"])
    row_names = column.position == 0 and unnamed and len(column.pool) == len(column.cells)
    return bool(row_names and column.is_whole) or names_no_node(column.name)


def _are_alike(ends: _Ends) -> bool:
    """Words and numbers share a value only by chance, unless the words are mixed with numbers."""
    texts, numbers = sorted((ends.left, ends.right), key=lambda column: column.is_whole)
    return texts.is_whole == numbers.is_whole or 2 * len(texts.pool & numbers.pool) >= len(
        numbers.pool
    )


def _among_named(firm: list[_Ends], pooled: list[_Ends]) -> list[_Ends]:
    """`from` and `to` may be times; and a pair may be given twice, by id and by name."""
    spans = [e for e in firm if words(e.left.name) == ["from"] and e.are_an_interval]
    if spans == firm:
        rivals = [e for e in pooled if not (e.are_roles or {*e.positions} & {*firm[0].positions})]
        return firm + [e for e in rivals if not e.follows_from(firm[0]) and e.loops == 0]
    firm = [ends for ends in firm if ends not in spans]
    firm = [ends for ends in firm if ends.shared] or firm
    same = all(e.follows_from(firm[0]) and firm[0].follows_from(e) for e in firm[1:])
    return firm[:1] if same else [e for e in firm if not any(map(e.describes, firm))]


def _by_values(candidates: list[_Column], pooled: list[_Ends]) -> list[_Ends]:
    """The pairs that draw on one pool of ids, and leave no other column that could do so too."""
    if len(candidates) == 2:
        only = _Ends(*candidates)
        alike = only.left.is_whole == only.right.is_whole
        return [only] if only.positions == (0, 1) or (alike and only.shared) else []
    attributes = [e for e in pooled if any(e.describes(other) for other in pooled)]
    attributes += [e for e in pooled if e.are_roles and len(candidates) > 3]
    pooled = [ends for ends in pooled if ends not in attributes]
    if names := [ends for ends in pooled if not ends.are_numbers]:
        ids = [e for e in pooled if e.are_numbers and e.shared >= _ONE_POOL and e.loops < 0.02]
        larger = [e for e in ids if len(e.pool) > _FEW_VALUES >= len(names[0].pool)]
        return names + [ends for ends in larger if not ends.are_an_interval or names[0].loops]
    return [
        e
        for e in pooled
        if _stands_out(e, candidates, attributes) and not any(map(e.is_rivalled_by, pooled))
    ]


def _is_no_accident(ends: _Ends) -> bool:
    return not ends.are_numbers or ends.loops > 0 or ends.shared >= _ONE_POOL


def _stands_out(ends: _Ends, candidates: list[_Column], attributes: list[_Ends]) -> bool:
    """Whole numbers overlap by chance, so every other such column needs an explanation."""
    left, right = ends.positions
    beside = [e for e in attributes if _is_no_accident(e) and {left, right}.isdisjoint(e.positions)]
    candidates = [c for c in candidates if not any(c.position in e.positions for e in beside)]
    others = [c for c in candidates if c.is_whole and c.position not in (left, right)]
    texts = [c for c in candidates if not c.is_whole and len(c.pool) > _FEW_VALUES]
    if not others:
        return len(texts) < 2 and ends.loops < 0.1
    many = len(ends.left.cells) >= _MANY_ROWS

    def is_explained(other: _Column) -> bool:
        inside = len(other.pool & ends.pool) / len(other.pool)
        if other.position < left:  # a time, or row numbers
            numbers_rows = counts_rows(other.cells) and len(other.cells) > 2 * len(ends.pool)
            apart = inside < 0.5 if many else inside == 0
            return other.rises and (apart or numbers_rows) and (ends.shared > 0.2 or not many)
        rivalry = max(_Ends(own, other).shared for own in (ends.left, ends.right))
        leads = ends.shared >= _CLEAR_LEAD * rivalry if many else rivalry == 0
        return leads and ends.shared >= _ONE_POOL

    return right == left + 1 and ends.loops <= 0.02 and all(map(is_explained, others))


def _by_hint(
    candidates: list[_Column], pooled: list[_Ends], by_name: dict[Pair, Claim]
) -> list[_Ends]:
    """Where the values leave it open: names such as bird1 and bird2, or two names and a number."""
    hinted = [ends for ends in pooled if ends.positions in by_name and not ends.are_roles]
    hinted = [ends for ends in hinted if not any(map(ends.follows_from, pooled))]
    texts = [column for column in candidates if not column.is_whole]
    if not pooled and [c.position for c in texts] == [0, 1] and len(candidates) == 3:
        return [_Ends(*texts)]
    # R calls the first two columns V1 and V2 whatever they hold.
    return [
        ends
        for ends in hinted
        if not ends.left.name[-1].isdigit()
        or len(ends.left.name) > 4
        or ends.shared >= max(_ONE_POOL, *(other.shared for other in pooled))
    ]
