"""CSV in which no text can run as a spreadsheet's formula."""

from __future__ import annotations

import pandas as pd

from nogam.tables.reading.grids.headers import FORMULA


def write_table(table: pd.DataFrame) -> str:
    """`table` without its index. A text that starts with =, @, + or - gets an apostrophe.

    >>> print(write_table(pd.DataFrame({"=a": ["@b", "c"], "d": [-1.5, 2]})), end="")
    '=a,d
    '@b,-1.5
    c,2.0
    """
    safe = table.copy(deep=False)
    for position, (_, cells) in enumerate(table.items()):
        if cells.dtype.kind not in "biuf":
            safe.isetitem(position, cells.astype(object).map(_guarded))
    safe.columns = [_guarded(str(name)) for name in table.columns]
    return safe.to_csv(index=False, lineterminator="\n")


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell
