"""Which two columns of a table hold the nodes. docs/data.md states the rule."""

import re
from itertools import chain, combinations, pairwise, starmap
from operator import eq

from kappatrace.readers._cells import as_number, is_missing, is_number, is_value, is_whole, value
from kappatrace.readers._column_names import Claim, claims, is_id, is_measure, is_no_node, words
from kappatrace.readers._layout import Layout, Pair, column

_EVIDENCE_CELLS, _WIDEST = 100_000, 60
_MOST_LOOPS, _MOST_LOOPS_WITHOUT_A_RIVAL = 0.03, 0.3  # shares of the rows
_LEAST_OVERLAP, _LEAD, _FEW_VALUES = 0.15, 2.5, 20
_KINDS = {  # the first that fits a third of a column's values
    "measure": lambda cell: is_value(cell) and not is_whole(cell),
    "prose": lambda cell: cell.count(" ") > 3,
    "code": lambda cell: any(map(str.isdigit, cell)) and not is_whole(cell),
    "word": lambda cell: not is_whole(cell),
}


class _Column:
    def __init__(self, layout: Layout, place: int, raw: list[str]) -> None:
        tail = r"\.0$|(?<=\d),.*" if layout.table.delimiter == "," else r"\.0$"  # or more ids
        values = {cell: re.sub(tail, "", value(cell)) for cell in set(raw)}
        values |= {cell: "" for cell in values if is_missing(values[cell])}
        self.place, self.name, self.cells = place, layout.name(place), [values[c] for c in raw]
        self.pool = set(values.values()) - {""}
        some = sorted(self.pool)[:: 1 + len(self.pool) // 200]
        kinds = (kind for kind, fits in _KINDS.items() if 3 * sum(map(fits, some)) > len(some))
        self.kind = next(kinds, "number")
        are_floats = all(cell.endswith((".0", ",0")) for cell in values)  # with a gap, they are ids
        is_index = place == 0 and layout.header and words(self.name)[:1] in ([], ["unnamed"])
        is_other = self.kind in ("measure", "prose") or is_no_node(self.name)
        self.may_hold_ids = bool(self.pool) and not (is_other or are_floats or is_index)


class _Ends:
    def __init__(self, left: _Column, right: _Column, claim: int) -> None:
        self.left, self.right, self.columns, self.claim = left, right, {left, right}, claim
        self.places, self.size = (left.place, right.place), len(left.pool | right.pool)
        self.overlap = len(left.pool & right.pool) / max(self.size, 1)
        rows = [row for row in zip(left.cells, right.cells, strict=True) if all(row)]
        self.has_gaps, self.are_neighbours = len(rows) < len(left.cells), False
        # Categories that share values meet themselves, as nodes seldom do.
        self.loops = sum(starmap(eq, rows)) / len(rows) if rows else 1
        self.are_alike = left.kind == right.kind or self.overlap > 0.2
        self.look_like_ids = self.are_alike and self.size > 2 and self.loops <= _MOST_LOOPS
        self.are_a_span = words(left.name) in (["from"], ["start"]) and all(
            is_whole(a) and is_whole(b) and as_number(a) <= as_number(b) for a, b in rows
        )

    def follows_from(self, other: "_Ends") -> bool:
        """Whether each of the other's ids always stands beside the same value here."""
        seen: dict[str, str] = {}
        ids, own = (chain(ends.left.cells, ends.right.cells) for ends in (other, self))
        return self.columns.isdisjoint(other.columns) and all(
            seen.setdefault(a, b) == b for a, b in zip(ids, own, strict=True) if a and b
        )

    def describes(self, other: "_Ends") -> bool:
        """As each end's role or age does. Names go before bare numbers that follow from them."""
        is_coarser = self.size < other.size < 2 * len(other.left.cells) - 1
        is_bare = self.left.kind == "number" != other.left.kind
        is_bare &= bool(self.claim or not self.left.name)
        return (is_coarser or is_bare) and self.follows_from(other)


def node_columns(layout: Layout) -> tuple[list[Pair], str]:
    """The likely pairs, best first, and whether the first is "known", "guessed" or "unclear"."""
    filled = [i for i in range(layout.width) if layout.width == 2 or any(column(layout.body, i))]
    if len(filled) == 2 and not any(is_measure(layout.name(i)) for i in filled):
        return [(*filled,)], "known"
    named = claims(layout.names)
    if len(firm := [pair for pair in named if named[pair] >= Claim.ENDS]) == 1:
        return firm, "known"
    columns = _evidence(layout, sorted({*filled[:_WIDEST], *chain(*named)} or {0}))
    pairs = [_Ends(a, b, named.get((a.place, b.place), 0)) for a, b in combinations(columns, 2)]
    usable = [column for column in columns if column.may_hold_ids]
    if likely := _by_header(pairs):
        others = _by_values(pairs, usable) if likely[0].are_a_span else []
        likely += [e for e in others if e.overlap and e.columns.isdisjoint(likely[0].columns)]
        return [ends.places for ends in likely], "unclear" if likely[1:] else "known"
    dotted = [e for e in pairs if e.claim == Claim.LOOSE and is_number(e.left.cells[0])]  # 12.1
    likely = _by_values(pairs, usable) or dotted
    if likely and _stands_out(*likely):
        return [likely[0].places], "guessed"
    twins = [e for e in likely if e.claim and e.overlap and e.left.name[3:]]  # bird1, but not V1
    if len(twins) == 1 and not any(map(twins[0].follows_from, likely)):
        return [twins[0].places], "guessed"
    return [ends.places for ends in likely], "unclear"


def _by_header(pairs: list[_Ends]) -> list[_Ends]:
    def is_backed(ends: _Ends) -> bool:
        if ends.claim == Claim.LINE_LIST:
            return ends.overlap > 0 or "infect" in (ends.left.name + ends.right.name).lower()
        return ends.claim > Claim.LINE_LIST and "measure" not in (ends.left.kind, ends.right.kind)

    def rank(ends: _Ends) -> tuple[int, ...]:
        firm = ends.claim * (ends.claim >= Claim.ENDS)
        return firm, ends.look_like_ids, ends.claim, ends.overlap > 0

    named = _other_than_spans([*filter(is_backed, pairs)])
    for ends in named[::-1]:  # of one pair given twice, by id and by name, the first stays
        if any(ends.follows_from(other) for other in named if other.overlap):
            named.remove(ends)
    return [ends for ends in named if rank(ends) == max(map(rank, named))]


def _by_values(pairs: list[_Ends], usable: list[_Column]) -> list[_Ends]:
    neighbours = [*pairwise(usable), *pairwise(c for c in usable if c.kind == "number")]
    pairs = [e for e in pairs if e.columns <= {*usable}]
    for ends in pairs:
        ends.are_neighbours = (ends.left, ends.right) in neighbours
    # Set aside the attributes of each end.
    ids, pooled = {c for c in usable if is_id(c.name)}, [e for e in pairs if e.overlap]
    nodes = [e for e in pooled if e.look_like_ids]
    twins = (e for e in pooled if e.are_neighbours and not e.columns & ids)
    attributes = {c for e in twins if any(map(e.describes, nodes)) for c in e.columns}
    pairs = [e for e in pairs if e.are_alike and not e.columns & attributes]
    if pairs[1:] or any(e.loops >= _MOST_LOOPS_WITHOUT_A_RIVAL for e in pairs):
        pairs = [e for e in pairs if e.look_like_ids]
    # Pass over no id.
    pairs = [e for e in pairs if e.claim or len(ids & e.columns) == min(len(ids), 2)]
    pairs = _other_than_spans([e for e in pairs if e.overlap or e.are_neighbours])
    return sorted(pairs, key=lambda ends: -ends.overlap)


def _other_than_spans(pairs: list[_Ends]) -> list[_Ends]:
    return [ends for ends in pairs if not ends.are_a_span] or pairs


def _stands_out(best: _Ends, *rivals: _Ends) -> bool:
    """Numbers overlap by chance, and so do a few categories."""
    if best.left.kind == "number" and not best.are_neighbours:
        return False
    if not rivals:
        return best.overlap > 0 or best.places == (0, 1)
    for rival in rivals:
        apart = rival.columns.isdisjoint(best.columns)
        # It could be a line list, with the infectors known for some cases only.
        doubt = best.size < _FEW_VALUES if apart else rival.overlap and rival.has_gaps
        if doubt and any(len(c.pool) == len(c.cells) for c in rival.columns):
            return False
    return best.overlap >= max(_LEAST_OVERLAP, _LEAD * rivals[0].overlap)


def _evidence(layout: Layout, places: list[int]) -> list[_Column]:
    """The first rows of a sorted list show only a few of its nodes, so this takes many."""
    cells, rows = [list[str]() for _ in places], _EVIDENCE_CELLS // len(places)
    blocks = layout.table.columns(layout.body[0], places, layout.header)
    while len(cells[0]) < rows and (block := next(blocks, None)):
        for known, more in zip(cells, block, strict=True):
            known += more[: rows - len(known)]
    return [_Column(layout, place, raw) for place, raw in zip(places, cells, strict=True)]
