"""The cells of a text file or a sheet, before anything is known of header or types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from nogam.numerics import Array, Mask


class TextNeeded(Exception):
    """Cells that were converted early are no data, or no such numbers. Split the text again."""


@dataclass(frozen=True, eq=False)
class Bulk:
    """A long text whole, where its grid omits the stretches that are plainly rows of data.

    Attributes:
        lines: each row's number in the file.
        in_grid: which of the rows the grid has.
        numbers: by column, the cells that were converted as they were read, else NaN.
        texts: for each column, the other cells alone.
        marks, widths: the decimal marks and numbers of fields that the omitted rows were read with.
    """

    lines: np.ndarray
    in_grid: Mask
    numbers: dict[int, Array]
    texts: list[pa.Array]
    marks: set[str]
    widths: set[int]

    def data(self, rows: np.ndarray) -> tuple[dict[int, pa.Array], dict[int, Array], np.ndarray]:
        """The texts, numbers and lines of the omitted rows and of these `rows` of the grid."""
        keep = ~self.in_grid
        keep[np.flatnonzero(self.in_grid)[rows]] = True
        span = as_span(np.flatnonzero(keep))
        texts = {
            at: cells.filter(keep[np.isnan(self.numbers[at])] if at in self.numbers else keep)
            for at, cells in enumerate(self.texts)
        }
        return texts, {at: values[span] for at, values in self.numbers.items()}, self.lines[span]


def as_span(rows: np.ndarray) -> slice | np.ndarray:
    """Rising positions, as a slice if they leave no gap, since that takes no copy."""
    return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of trimmed texts, without its empty rows. An empty cell is "".

    Attributes:
        lines: each row's number in the file, from 1.
        fields: how many fields each line of a text file had. None for a sheet.
        numbers: for each column of a sheet, the cells that it stores as numbers, else NaN.
        bulk: set if rows were omitted.
        unfinished: the text's last line has no line end.
    """

    columns: list[pa.Array]
    lines: np.ndarray
    fields: np.ndarray | None = None
    numbers: dict[int, Array] = field(default_factory=dict)
    bulk: Bulk | None = None
    unfinished: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, positions: Sequence[int] | np.ndarray) -> list[tuple[str, ...]]:
        """A few whole rows."""
        indices = pa.array(positions, pa.int64())
        return list(zip(*(cells.take(indices).to_pylist() for cells in self.columns), strict=True))
