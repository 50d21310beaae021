"""The cells of a text file or a sheet, before anything is known of header or types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from nogam.numerics import Array


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of trimmed texts, without its empty rows. An empty cell is "".

    Attributes:
        lines: each row's number in the file, from 1.
        fields: how many fields each line of a text file had. None for a sheet.
        numbers: for each column of a sheet, the cells that it stores as numbers, else NaN.
    """

    columns: list[pa.Array]
    lines: np.ndarray
    fields: np.ndarray | None = None
    numbers: list[Array] | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, positions: Sequence[int] | np.ndarray) -> list[tuple[str, ...]]:
        """A few whole rows."""
        indices = pa.array(positions, pa.int64())
        return list(zip(*(cells.take(indices).to_pylist() for cells in self.columns), strict=True))
