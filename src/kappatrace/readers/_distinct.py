"""The distinct ones among millions of cells.

A dict of strings waits for memory at every lookup. Here the cells are packed into 64-bit words, and
pandas numbers those several times as fast.
"""

import numpy as np
from numpy.typing import NDArray

_WORD, _LONGEST = 8, 64  # bytes
_STAND_IN = "\x01"  # and a number, for a longer cell


class DistinctCells:
    def __init__(self) -> None:
        self._blocks: list[NDArray[np.bytes_]] = []
        self._long: dict[str, int] = {}

    def add(self, cells: list[str]) -> None:
        longest = max(map(len, cells), default=1)
        if longest > _LONGEST:
            cells = [self._stand_in(cell) if len(cell) > _LONGEST else cell for cell in cells]
        try:
            self._blocks.append(np.array(cells, f"S{max(min(longest, _LONGEST), 1)}"))
        except UnicodeEncodeError:
            self._blocks.append(np.array([cell.encode(errors="surrogatepass") for cell in cells]))

    def numbered(self) -> tuple[list[str], NDArray[np.int32]]:
        """The distinct cells in order of appearance, and each added cell's place among them."""
        import pandas as pd

        size = -(-max(block.itemsize for block in self._blocks) // _WORD)
        packed = np.concatenate(self._blocks, dtype=f"S{size * _WORD}")
        self._blocks = []
        first, *others = packed.view(np.uint64).reshape(-1, size).T
        codes = pd.factorize(first)[0]
        for word in others:
            codes = pd.factorize(codes << 32 | pd.factorize(word)[0])[0]
        examples = np.empty(codes.max(initial=-1) + 1, np.int64)
        examples[codes] = np.arange(len(codes))
        cells = [cell.decode(errors="surrogatepass") for cell in packed[examples].tolist()]
        if long := {self._stand_in(cell): cell for cell in self._long}:
            cells = [long.get(cell, cell) for cell in cells]
        return cells, codes.astype(np.int32)

    def _stand_in(self, cell: str) -> str:
        return f"{_STAND_IN}{self._long.setdefault(cell, len(self._long))}"
