"""The rows among the data that are not data: repeated headers, remarks, totals, broken lines."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.numerics import Mask
from nogam.tables.reading.grids.grid import Grid
from nogam.tables.reading.grids.layout import Layout, Row, totals
from nogam.tables.reading.values.cells import among, as_mask, filled, unpacked
from nogam.tables.reading.values.numbers import MISSING, is_number
from nogam.wording import counted, joined, quoted


def data_rows(
    grid: Grid, layout: Layout, header: list[Row], spaced: bool
) -> tuple[np.ndarray, list[str]]:
    """The positions of the rows of data, and notes on the others. `spaced`: split at spaces."""
    lines = grid.lines[layout.start : layout.stop]
    columns = [cells[layout.start : layout.stop] for cells in grid.columns]
    keep = np.ones(len(lines), dtype=bool)
    notes = []
    omitted = len(grid.bulk.lines) - len(grid) if grid.bulk else 0

    def drop(rows: Mask, what: str) -> None:
        rows = rows & keep
        if rows.any():
            keep[rows] = False
            notes.append(f"Skipped {row_numbers(lines[rows])}: {what}.")

    count = np.zeros(len(lines), dtype=np.int16)
    reach = np.zeros(len(lines), dtype=np.int32)
    for place, cells in enumerate(columns):
        present = filled(cells)
        count += present
        if place >= layout.width:
            reach[present] = place + 1
    for row in header:
        drop(_equal_to(row, columns), "the header again")
    wordy = _wordy(columns, layout.numeric)
    if layout.numeric:
        drop((count == 1) & (wordy > 0) & (layout.width > 1), "text between the rows of data")
        drop(as_mask(pc.starts_with(columns[0], "# ")) & (count < layout.width), "a comment")
    for cells in columns[:2]:
        labelled = totals(cells)
        if labelled.sum() < (len(lines) + omitted) / 10:
            drop(labelled, "a total")
    if grid.fields is not None:
        fields = grid.fields[layout.start : layout.stop]
        named = max((place + 1 for row in header for place, c in enumerate(row) if c), default=0)
        width = max(layout.width, named)
        drop((fields == 1) & (width > 1), "a single field between the rows of data")
        # Between spaces an empty cell leaves no trace, so a short line cannot be aligned.
        broken = keep & ((reach > width) | ((fields < layout.width) & spaced))
        if broken.sum() > max(3, len(lines) / 10):
            at = int(np.argmax(broken))
            raise InputError(
                f"Line {lines[at]:,} has {counted(fields[at], 'field')} where most have {width}, "
                f"and {broken.sum() - 1:,} more lines differ too. Check the separator "
                "(--separator), and put quotes round any value that holds it."
            )
        drop(broken, f"not the {width} fields of the other lines")
        short = keep & (fields < min(layout.width, named or width))
        if grid.unfinished and layout.stop == len(grid) and short[-1] and short.sum() == 1:
            drop(short, "incomplete, so the file may be cut off")  # perhaps within a number
        elif short.any():
            cut_off = " The file may be cut off." if short[-1] else ""
            notes.append(
                f"Too few fields in {row_numbers(lines[short])}: the last ones were read as "
                f"missing.{cut_off}"
            )
    all_words = wordy >= max(2, min(len(layout.numeric), 8))
    _refuse_second_table(grid, layout, header, keep & all_words)
    return layout.start + np.flatnonzero(keep), notes


def row_numbers(lines: np.ndarray) -> str:
    """Line numbers in words: `row 3`, `rows 1 to 4` or `rows 3, 9 and 12`."""
    if len(lines) > 2 and lines[-1] - lines[0] == len(lines) - 1:
        return f"rows {lines[0]} to {lines[-1]}"
    more = [f"{len(lines) - 5:,} more"] if len(lines) > 5 else []
    return ("row " if len(lines) == 1 else "rows ") + joined([*map(str, lines[:5]), *more])


def _equal_to(row: Row, columns: list[pa.Array]) -> Mask:
    """The rows that repeat a row of the header. One that ticks every option does not."""
    named = [(cell, cells) for cell, cells in zip(row, columns, strict=True) if cell]
    same = np.full(len(columns[0]), not all(is_number(cell) for cell, _ in named))
    rarest = len(same)
    for cell, cells in named:
        if not same.any():
            break
        holds = among(cells, frozenset([pc.utf8_lower(cell).as_py()]))
        same, rarest = same & holds, min(rarest, int(holds.sum()))
    are_answers = rarest > same.sum()  # each of its words occurs in other rows too
    return np.zeros_like(same) if are_answers else same


def _wordy(columns: list[pa.Array], numeric: list[int]) -> np.ndarray:
    """For each row, how many of the first numeric columns begin with a letter."""
    count = np.zeros(len(columns[0]), dtype=np.int8)
    for place in numeric[:8]:
        data, starts = unpacked(columns[place])
        if data.max(initial=0) < ord("A"):
            continue
        lettered = np.flatnonzero(data.take(starts[:-1], mode="clip") >= ord("A"))
        initials = pc.utf8_slice_codeunits(columns[place].take(lettered), 0, 1)
        lettered = lettered[as_mask(pc.utf8_is_alpha(initials))]
        if len(lettered) < len(count) / 2:  # not a currency's letters, then
            words = columns[place].take(lettered)
            count[lettered[~among(words, MISSING | {"inf", "infinity"})]] += 1
    return count


def _refuse_second_table(grid: Grid, layout: Layout, header: list[Row], suspects: Mask) -> None:
    """A row of different words is a header if it repeats a name or follows an empty line."""
    names = {cell for row in header for cell in row if cell}
    positions = layout.start + np.flatnonzero(suspects)[:100]
    for position, row in zip(positions, grid.rows(positions), strict=True):
        cells = [row[place] for place in layout.numeric]
        line, earlier = grid.lines[position], grid.lines[max(position - 2, layout.start)]
        set_apart = line - earlier > 2 or not names.isdisjoint(cells)
        if set_apart and len(set(cells)) == len(cells) and not any(map(is_number, cells)):
            raise InputError(
                f"Row {line} looks like the header of a second table, beginning with "
                f"{quoted(cells[0])}. Remove that row, or choose the table above it (--skip-footer "
                f"{len(grid) - position}) or below it (--skip-rows {line - 1})."
            )
