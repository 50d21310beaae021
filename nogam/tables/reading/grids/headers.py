"""Column names from the rows of a header."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter

import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.tables.reading.grids.grid import Grid
from nogam.tables.reading.grids.layout import SURVEY_FILLERS, Layout, Row, is_qualtrics_ids
from nogam.wording import counted

# What a spreadsheet would run as a formula. Its guard is an apostrophe in front.
FORMULA = re.compile(r"'*[=@+\-\t\r]")


def clean_name(cell: str) -> str:
    """A name on one line, with its accents composed and without a spreadsheet's guard."""
    name = re.sub(r"\s*[\0\t\n\r\xa0\u202f]\s*", " ", unicodedata.normalize("NFC", cell)).strip()
    return name[1:] if name.startswith("'") and FORMULA.match(name) else name


def header_names(header: list[Row], places: list[int]) -> tuple[list[str], int | None]:
    """A name for each of `places`, and which row gave them, or None if they were joined.

    One row is enough if it tells all columns apart: the other then holds units or groups.
    """
    rows = [[clean_name(row[place]) for place in places] for row in header]
    if all(len(name) > 2 and name[0] == name[-1] == "'" for name in rows[0]):
        rows[0] = [name[1:-1] for name in rows[0]]
    if len(rows) == 1:
        return rows[0], 0
    if any(map(is_qualtrics_ids, rows)):
        return rows[0], 0
    if all(rows[0]) and 0.8 * len(places) <= len(set(rows[0])) < len(places):
        # A name or two that repeat are no groups, and no reason to rename the other columns.
        uses = Counter(rows[0])
        pairs = zip(rows[0], rows[1], strict=True)
        return [a if uses[a] == 1 else _joined((a, b)) for a, b in pairs], 0
    named = [at for at, cells in enumerate(zip(*rows, strict=True)) if any(cells)]
    for position, row in enumerate(rows):
        if len({row[at] for at in named} - {"", *SURVEY_FILLERS}) == len(named):
            return row, position
    for row in rows[:-1]:  # a merged cell names all the columns that it spans
        for at in range(1, len(row)):
            row[at] = row[at] or (row[at - 1] if rows[-1][at] else "")
    return [_joined(cells) for cells in zip(*rows, strict=True)], None


def header_descriptions(header: list[Row], places: list[int], names: list[str]) -> dict[str, str]:
    """Name -> what the header's second row adds to it, such as a question's text or a unit."""
    if len(header) < 2 or is_qualtrics_ids(header[1]):
        return {}
    texts = {name: clean_name(header[1][at]) for name, at in zip(names, places, strict=True)}
    return {n: text for n, text in texts.items() if text not in n and text not in SURVEY_FILLERS}


def _joined(cells: tuple[str, ...]) -> str:
    parts = [cells[0], *(cell for cell in cells[1:] if cell not in SURVEY_FILLERS)]
    return " ".join(dict.fromkeys(filter(None, parts)))


def aligned_header(grid: Grid, layout: Layout, spaced: bool) -> tuple[list[Row], list[str]]:
    """The header's rows, moved over their columns where a program is known to shift them."""
    header = grid.rows(range(layout.top, layout.start))
    if grid.fields is None or not header:
        return header, []
    counts = grid.fields[layout.top : layout.start].tolist()
    for at, row in enumerate(header):
        if counts[at] == layout.width + 1 and row[0] == "#" and row[layout.width]:  # NumPy's
            header[at], counts[at] = (*row[1:], ""), layout.width
    if layout.width in counts:  # between spaces, a row with gaps cannot be aligned
        fitting = [count == layout.width or not spaced for count in counts]
        blank = ("",) * len(grid.columns)
        return [row if fits else blank for row, fits in zip(header, fitting, strict=True)], []
    fields = max(counts)
    mismatch = (
        f"The header in line {grid.lines[layout.top]} has {counted(fields, 'name')}, but the rows "
        f"have {layout.width} fields."
    )
    refusal = InputError(
        f"{mismatch} Name every column, put quotes round names and values that hold the "
        "separator, or skip that line (--skip-rows)."
    )
    if any(any(row[layout.width :]) for row in header):
        if spaced:
            raise refusal
        return header, [f"{mismatch} Check that the names stand over the right columns."]
    body = [cells[layout.start : layout.stop] for cells in grid.columns[: layout.width]]
    extra = sum(pc.any(pc.not_equal(cells, "")).as_py() for cells in body[fields:])
    if not extra:
        return header, []
    labels = body[0][:1000].to_pylist()
    is_label = len(set(labels)) == len(labels) and (
        0 not in layout.numeric or all(map(str.isdigit, labels))
    )
    if fields == layout.width - 1 and is_label:  # R's write.table
        note = "The header is one name short, so the first column is taken as the rows' labels."
        return [("", *row[:-1]) for row in header], [note]
    raise refusal
