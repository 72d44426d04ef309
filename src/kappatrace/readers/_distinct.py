"""The distinct ones among millions of cells.

A dict of strings waits for memory at every lookup. Here the cells are packed into 64-bit words, and
pandas numbers those several times as fast.
"""

import numpy as np
from numpy.typing import NDArray

_WORD, _LONGEST = 8, 64  # bytes


class DistinctCells:
    def __init__(self) -> None:
        self._blocks: list[NDArray[np.bytes_]] = []
        self._long: dict[str, str] = {}  # and the short stand-in of each

    def add(self, cells: list[str]) -> None:
        try:
            block = np.array(cells, f"S{_LONGEST + 1}")
        except UnicodeEncodeError:
            block = np.array([c.encode(errors="surrogatepass") for c in cells], f"S{_LONGEST + 1}")
        for place in np.flatnonzero(np.char.str_len(block) > _LONGEST):
            block[place] = self._long.setdefault(cells[place], f"\x01{len(self._long)}")
        self._blocks.append(block.astype(f"S{np.char.str_len(block).max(initial=1)}"))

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
        long = {stand_in: cell for cell, stand_in in self._long.items()}
        return [long.get(cell, cell) for cell in cells], codes.astype(np.int32)
