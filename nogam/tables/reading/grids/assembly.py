"""From a grid to a DataFrame of numbers and texts."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from nogam.errors import InputError
from nogam.tables.preparing.columns.frames import text_series, unique_names
from nogam.tables.reading.grids.grid import Grid, TextNeeded, as_span
from nogam.tables.reading.grids.headers import aligned_header, header_descriptions, header_names
from nogam.tables.reading.grids.layout import Layout, Row, find_layout
from nogam.tables.reading.grids.rows import data_rows, row_numbers
from nogam.tables.reading.options import DESCRIPTIONS, ReadOptions
from nogam.tables.reading.values import numbers
from nogam.tables.reading.values.cells import filled, holds
from nogam.wording import counted, listed, quoted

Assembled = tuple[pd.DataFrame, ReadOptions, list[str]]
_MARK = {".": "point", ",": "comma"}


def assemble(grid: Grid, options: ReadOptions) -> Assembled:
    """The table, `options` with the guesses filled in, and the notes."""
    layout = find_layout(grid, options)
    if bulk := grid.bulk:
        first, last = bulk.lines[~bulk.in_grid][[0, -1]]
        within = grid.lines[layout.start] < first and last < grid.lines[layout.stop - 1]
        if not within or bulk.widths != {layout.width}:
            raise TextNeeded
    spaced = options.separator == " "
    header, notes = aligned_header(grid, layout, spaced)
    rows, remarks = data_rows(grid, layout, header, spaced)
    if not len(rows):
        raise InputError("The file has no rows of data. Check the separator (--separator).")
    if bulk:
        columns, stored, lines = bulk.data(rows)
    else:
        span = as_span(rows)
        columns = {
            place: cells[span] if isinstance(span, slice) else cells.take(rows)
            for place, cells in enumerate(grid.columns)
        }
        stored, lines = {at: values[span] for at, values in grid.numbers.items()}, grid.lines[span]
    places = [
        place
        for place, cells in columns.items()
        if any(row[place] for row in header) or len(cells) < len(lines) or filled(cells).any()
    ]
    names, naming = _names(grid, layout, header, places)
    notes += _margin_notes(grid, layout) + naming + remarks
    empty = int(grid.lines[layout.stop - 1] - grid.lines[layout.start]) + 1
    empty -= layout.stop - layout.start + (len(bulk.lines) - len(grid) if bulk else 0)
    if empty and not any(holds(cells, "\n") for cells in columns.values()):
        notes.append(f"Skipped {counted(empty, 'empty row')} among the data.")
    if unnamed := min(layout.width, len(columns)) - sum(place < layout.width for place in places):
        notes.append(f"Skipped {counted(unnamed, 'empty column')} with no name.")

    cells = {name: columns[place] for name, place in zip(names, places, strict=True)}
    known = {name: stored[at] for name, at in zip(names, places, strict=True) if at in stored}
    data, decimal, remarks = convert(cells, options, lines, known, bulk.marks if bulk else None)
    if options.skip_footer is None and _ends_in_sums(data):
        data = data.iloc[:-1]
        remarks.append(f"Skipped row {grid.lines[rows[-1]]}: the sums of the rows above.")
        layout = replace(layout, stop=int(rows[-1]))
    if described := header_descriptions(header, places, names):
        data.attrs[DESCRIPTIONS] = described
    guessed = replace(
        options,
        decimal=decimal,
        skip_rows=int(grid.lines[layout.top]) - 1,
        header_rows=layout.start - layout.top,
        skip_footer=len(grid) - layout.stop,
    )
    return data, guessed, notes + remarks


def _ends_in_sums(data: pd.DataFrame) -> bool:
    """Whether the last row is a total without a label, in two columns or more."""
    matches = 0
    for _, cells in data.iloc[:, :20].select_dtypes(float).items():
        with np.errstate(all="ignore"):
            last, total = cells.iloc[-1], cells.to_numpy()[:-1].sum()
            total = np.nansum(cells.to_numpy()[:-1]) if np.isnan(total) else total
            matches += bool(abs(last - total) < 1e-4 * abs(last) and cells.iloc[:-1].nunique() > 10)
    return matches >= 2


def _names(
    grid: Grid, layout: Layout, header: list[Row], places: list[int]
) -> tuple[list[str], list[str]]:
    if not header:
        names = [f"X{position + 1}" for position in range(len(places))]
        return names, [
            "The file has no header, so its columns are called X1, X2 and so on. If the first "
            "row does hold names, say so (--header-rows 1)."
        ]
    given, source = header_names(header, places)
    names, notes = unique_names(given)
    lines = grid.lines[layout.top : layout.start]
    if len(header) > 1:
        how = "joined" if source is None else f"those of row {lines[source]}"
        notes.append(
            f"The header fills {row_numbers(lines)}, and the names are {how} (--skip-rows and "
            "--header-rows choose otherwise)."
        )
    elif sum(map(numbers.is_number, given)) > len(given) / 2:
        notes.append(
            f"Row {lines[0]} is mostly numbers but was read as the header. If it is data, say so "
            "(--header-rows 0)."
        )
    return names, notes


def _margin_notes(grid: Grid, layout: Layout) -> list[str]:
    notes = []
    for rows, where in ((range(layout.top), "above"), (range(layout.stop, len(grid)), "below")):
        if rows:
            text = quoted(" ".join(filter(None, grid.rows(rows[:1])[0])), 50)
            lines = grid.lines[rows.start : rows.stop]
            notes.append(f"Skipped {row_numbers(lines)} {where} the table, beginning {text}.")
    last = layout.stop
    if grid.fields is not None and last == len(grid) - 1 and grid.fields[last] < layout.width:
        (row,) = grid.rows([last])
        if any(numbers.is_number(row[place]) for place in layout.numeric):
            notes[-1] += " That line is incomplete, so the file may be cut off."
    return notes


def convert(
    cells: dict[str, pa.Array],
    options: ReadOptions,
    lines: np.ndarray,
    known: dict[str, np.ndarray],
    assumed: set[str] | None = None,
) -> tuple[pd.DataFrame, str, list[str]]:
    """Columns of texts as a table, with its decimal mark and the notes.

    `known` are numbers that need no parsing. If they come from a grid's bulk, `assumed` are their
    decimal marks, and the columns hold only the other cells.
    """
    early = known if assumed is not None else {}
    written = {
        name: column.filter(np.isnan(known[name])) if name in known and not early else column
        for name, column in cells.items()
        if name in early or numbers.looks_numeric(column)
    }
    marks, decimal, notes = _decimal_marks(written, options)
    parsed = {}
    data: dict[str, np.ndarray | pd.Series] = {}
    gapped = []
    for name, column in cells.items():
        found = None
        if name in marks:
            found = numbers.parse_numbers(written[name], marks[name], known.get(name), name)
        if name in early and not (found and {marks[name]}.issuperset(assumed or ())):
            raise TextNeeded
        if found:
            parsed[name], data[name] = (written[name], found), found.values
        else:
            data[name] = texts = text_series(column)
            if texts.isna().sum() > np.count_nonzero(~filled(column)):
                gapped.append(name)
    notes += numbers.number_notes(parsed, lines.__getitem__)
    if gapped:
        notes.append(f"Read marks such as 'NA' and '?' as missing in {listed(gapped)}.")
    # Joining the columns costs a copy, but pandas warns of a table in over 100 pieces.
    return pd.DataFrame(data, copy=len(data) > 50), decimal, notes


def _decimal_marks(
    columns: dict[str, pa.Array], options: ReadOptions
) -> tuple[dict[str, str], str, list[str]]:
    """Each column's mark, and the file's. A column that proves none follows the others."""
    if options.decimal:
        return dict.fromkeys(columns, options.decimal), options.decimal, []
    evidence = {name: numbers.decimal_evidence(cells) for name, cells in columns.items()}
    votes = Counter(mark for mark, _ in evidence.values() if mark)
    doubts = {name: cell for name, (_, cell) in evidence.items() if cell}
    commas = [cell for cell in doubts.values() if "," in cell]
    if votes:
        decimal = votes.most_common(1)[0][0]
    else:
        decimal = "," if commas and options.separator == ";" else "."
    marks = {name: mark or decimal for name, (mark, _) in evidence.items()}
    notes = []
    if len(votes) > 1:
        odd = [name for name, mark in marks.items() if mark != decimal]
        notes.append(f"The decimal mark is a {_MARK[decimal]}, but not in {listed(odd)}.")
    elif decimal == ",":
        notes.append("The decimal mark is a comma.")
    for inner in ".,":
        names = [name for name, cell in doubts.items() if inner in cell]
        plain = inner == decimal and (len(votes) == 1 or (inner, options.separator) == (".", ","))
        if names and not plain:
            cell = doubts[names[0]]
            value = cell.replace(inner, "." if inner == decimal else "")
            other = "," if decimal == "." else "."
            notes.append(
                f"Numbers such as {quoted(cell)} in {listed(names)} are ambiguous, and that one "
                f"was read as {value}. If this is wrong, the decimal mark is a {_MARK[other]}: "
                f"say so (--decimal {other})."
            )
    return marks, decimal, notes
