"""Unpacks one sheet of a workbook. isolation.py runs it, so it imports nothing of nogam."""

from __future__ import annotations

import html
import io
import json
import math
import re
import sys
import zipfile
from array import array
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)


def unpack(
    content: bytes, wanted: str | None, most_cells: int, least_rows: int, fatal: list[str]
) -> dict[str, Any]:
    """The sheets that are not empty, and the cells of the wanted or the likeliest one.

    `vast` has the sheets that span too many cells, with their size unless opening them is `fatal`.
    """
    filled, tables = [], []
    vast: dict[str, tuple[int, int] | None] = {}
    best: tuple[tuple[bool, bool, int], Any] | None = None
    try:
        for name, visible, sheet in _sheets(content, fatal):
            if sheet is not None and sheet.start is None:
                continue
            filled.append(name)
            if sheet is None or (sheet.end[0] + 1) * sheet.width > most_cells:
                vast[name] = None if sheet is None else (sheet.height, sheet.width)
                continue
            is_table = sheet.height >= least_rows and _holds_numbers(sheet)
            tables += [name] if is_table else []
            # The first visible table wins; without a table, the largest sheet does.
            rank = (is_table, visible, 0 if is_table else sheet.height * sheet.width)
            if name == wanted or (wanted is None and (best is None or rank > best[0])):
                best = (rank, sheet)
    except PasswordError:
        return {"locked": True}
    answer: dict[str, Any] = {"sheets": filled, "tables": tables, "vast": vast}
    return answer | _cells(best[1]) if best else answer


def _sheets(content: bytes, fatal: list[str]) -> Iterator[tuple[str, bool, Any]]:
    """Each sheet's name, whether it is visible, and the sheet.

    It is named on standard error first, in case the process does not survive it.
    """
    for title, part in _parts(content):
        if title in fatal:
            yield title, True, None
            continue
        print("sheet", json.dumps(title), file=sys.stderr, flush=True)
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(part))
        except CalamineError:  # for an ods sheet, the parser does not say that it was too large
            gap = re.search(rb'number-rows-repeated="[0-9]{4}', part)
            if title and gap and b"office:value-type" in part[gap.end() :]:
                raise MemoryError from None
            raise
        for entry in book.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                print("sheet", json.dumps(entry.name), file=sys.stderr, flush=True)
                sheet = None if entry.name in fatal else book.get_sheet_by_name(entry.name)
                yield entry.name, entry.visible == SheetVisibleEnum.Visible, sheet


def _parts(content: bytes) -> Iterator[tuple[Any, bytes]]:
    """The workbook whole, or an ods file as a workbook a sheet, since it opens all at once."""
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    text = archive.read("content.xml") if archive and "content.xml" in archive.namelist() else b""
    starts = list(re.finditer(rb'<table:table [^>]*?table:name="([^"]*)"', text))
    if archive is None or len(starts) < 2:
        yield None, content
        return
    stops = [start.start() for start in starts[1:]] + [text.rindex(b"</office:spreadsheet>")]
    for start, stop in zip(starts, stops, strict=True):
        with zipfile.ZipFile(part := io.BytesIO(), "w") as single:
            for name in ("mimetype", "META-INF/manifest.xml"):
                single.writestr(name, archive.read(name))
            sheet = text[: starts[0].start()] + text[start.start() : stop] + text[stops[-1] :]
            single.writestr("content.xml", sheet)
        yield html.unescape(start[1].decode()), part.getvalue()


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(), sheet.start[0], sheet.start[0] + 300)
    numeric = (
        sum(sum(map(str.isdigit, text)) >= len(text) / 2 > 0 for text in map(str, row[:50]))
        for row in rows
    )
    return sum(count >= 2 for count in numeric) >= 10


def _cells(sheet: Any) -> dict[str, Any]:
    """A sheet's cells, row by row: the numbers, and the places and texts of all others."""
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
                texts.append(_text(cell))
            values.append(math.nan)
    return {
        "sheet": sheet.name,
        "rows": rows,
        "first": sheet.end[0] + 2 - rows,
        "values": values.tobytes(),
        "places": places.tobytes(),
        "texts": texts,
    }


def _text(cell: Any) -> str:
    """A duration says its unit, so that it is never taken for a time of day."""
    if type(cell) is timedelta:
        return f"{cell.total_seconds():.3f}".rstrip("0").rstrip(".") + " s"
    return str(cell)
