"""The cells of a text file or a sheet, before anything is known of header or types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from nogam.numerics import Array


class TextNeeded(Exception):
    """Cells that were converted early are no data, or no such numbers. Split the text again."""


@dataclass
class Converted:
    """The first and last line in which numbers lost their text, and the decimal marks assumed."""

    first: int
    last: int
    marks: set[str]


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of trimmed texts, without its empty rows. An empty cell is "".

    Attributes:
        lines: each row's number in the file, from 1.
        fields: how many fields each line of a text file had. None for a sheet.
        numbers: by column, the cells that are known to be numbers, else NaN.
        converted: set if those cells' texts are only a "0" that holds their place.
        unfinished: the text's last line has no line end.
    """

    columns: list[pa.Array]
    lines: np.ndarray
    fields: np.ndarray | None = None
    numbers: dict[int, Array] = field(default_factory=dict)
    converted: Converted | None = None
    unfinished: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, positions: Sequence[int] | np.ndarray) -> list[tuple[str, ...]]:
        """A few whole rows."""
        indices = pa.array(positions, pa.int64())
        return list(zip(*(cells.take(indices).to_pylist() for cells in self.columns), strict=True))
