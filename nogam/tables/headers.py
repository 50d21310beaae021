"""Column names from the rows of a header."""

from __future__ import annotations

import re
import unicodedata

from nogam.tables.layout import Row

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
    if len(rows) == 1:
        return rows[0], 0
    named = [at for at, cells in enumerate(zip(*rows, strict=True)) if any(cells)]
    for position, row in enumerate(rows):
        if len({row[at] for at in named} - {""}) == len(named):
            return row, position
    for row in rows[:-1]:  # a merged cell names all the columns that it spans
        for at in range(1, len(row)):
            row[at] = row[at] or (row[at - 1] if rows[-1][at] else "")
    joined = [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*rows, strict=True)]
    return joined, None
