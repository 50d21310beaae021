"""Unpacks one sheet of a workbook. Run as a script, with the workbook on standard input.

A damaged workbook, or one with a lone cell a million rows down, makes the Rust parser ask for
more memory than there is, and that aborts the process. So it gets a process of its own, with a
bound on its memory, which imports nothing heavy.
"""

from __future__ import annotations

import contextlib
import io
import json
import marshal
import math
import sys
from array import array
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def unpack(content: bytes, wanted: str | None, most_cells: int, least_rows: int) -> dict[str, Any]:
    """The sheets that are not empty, and the cells of the wanted or the likeliest one."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    filled, tables = [], []
    best: tuple[tuple[bool, bool, int], Any] | None = None
    for entry in book.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(entry.name)
        if sheet.start is None:
            continue
        filled.append(entry.name)
        if (sheet.end[0] + 1) * sheet.width > most_cells and wanted in (None, entry.name):  # type: ignore[index]
            return {"fault": "cells", "sheet": entry.name, "size": [sheet.height, sheet.width]}
        is_table = sheet.height >= least_rows and _holds_numbers(sheet)
        tables += [entry.name] if is_table else []
        # The first visible table wins; without a table, the largest sheet does.
        visible = entry.visible == SheetVisibleEnum.Visible
        rank = (is_table, visible, 0 if is_table else sheet.height * sheet.width)
        if entry.name == wanted or (wanted is None and (best is None or rank > best[0])):
            best = (rank, sheet)
    answer: dict[str, Any] = {"sheets": filled, "tables": tables}
    return answer | _cells(best[1]) if best else answer


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(), sheet.start[0], sheet.start[0] + 300)
    numeric = (
        sum(sum(map(str.isdigit, text)) >= len(text) / 2 > 0 for text in map(str, row[:50]))
        for row in rows
    )
    return sum(count >= 2 for count in numeric) >= 10


def _cells(sheet: Any) -> dict[str, Any]:
    """Row by row: the numbers with NaN elsewhere, and the places and texts of all other cells."""
    values, places, texts = array("d"), array("q"), []
    rows = 0
    for row in sheet.iter_rows():
        rows += 1
        for cell in row:
            if type(cell) in (float, int):
                values.append(cell)
                continue
            if cell != "":
                places.append(len(values))
                texts.append(str(cell))
            values.append(math.nan)
    return {
        "sheet": sheet.name,
        "rows": rows,
        "first": sheet.end[0] + 2 - rows,
        "values": values.tobytes(),
        "places": places.tobytes(),
        "texts": texts,
    }


def main() -> None:
    """Answer the request in the first argument, on standard output."""
    memory, *request = json.loads(sys.argv[1])
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the bound
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        answer = unpack(sys.stdin.buffer.read(), *request)
    except PasswordError:
        answer = {"fault": "password"}
    sys.stdout.buffer.write(marshal.dumps(answer))


if __name__ == "__main__":
    main()
