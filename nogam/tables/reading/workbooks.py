"""A sheet of an xlsx, xls or ods workbook as a grid."""

from __future__ import annotations

import io
import json
import marshal
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.tables.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, MIN_ROWS
from nogam.tables.reading.grid import Grid
from nogam.tables.reading.numbers import PADDING, as_mask
from nogam.wording import listed, quoted, suggestion

_DAMAGED = "The workbook is damaged or cut off. Open it in a spreadsheet and save it again."
# The last is the parser's own refusal, from python-calamine 0.11 on.
_TOO_LARGE = (b"memory allocation", b"MemoryError", b"Cell limit exceeded")


def read_sheet(content: bytes, sheet: str | None) -> tuple[Grid, str, str, list[str], list[str]]:
    """The grid, the workbook's format, the sheet read, all sheets with cells, and the notes."""
    kind, size = _zipped(content) if content.startswith(b"PK") else ("xls", len(content))
    answer = _unpack(content, sheet, size)
    sheets = answer["sheets"]
    if not sheets:
        raise InputError("Every sheet of the workbook is empty. Choose another file.")
    if "values" not in answer:
        raise InputError(f"No sheet {quoted(sheet)} holds data. {suggestion(sheet, sheets)}")
    notes = []
    if sheet is None and len(sheets) > 1:
        others = [name for name in answer["tables"] if name != answer["sheet"]]
        notes.append(
            f"Read the sheet {quoted(answer['sheet'])}. "
            + (
                f"There is also data in {listed(others)}: choose the sheet (--sheet)."
                if others
                else "The others hold no table of numbers."
            )
        )
    return _grid(answer), kind, answer["sheet"], sheets, notes


def _zipped(content: bytes) -> tuple[str, int]:
    """Which kind of workbook a zip archive is, and its unpacked size."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = {name.lower() for name in archive.namelist()}
            size = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(_DAMAGED) from None
    if "analysis.json" in names:
        raise InputError("This is a saved analysis, not a table. Open it as an analysis.")
    if "content.xml" not in names and not any(name.startswith("xl") for name in names):
        raise InputError("This zip archive is not a workbook. Unpack it, and give the table in it.")
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to {size // MEGABYTE:,} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Save the one sheet as CSV or Parquet."
        )
    return "ods" if "content.xml" in names else "xlsx", size


def _unpack(content: bytes, sheet: str | None, size: int) -> dict[str, Any]:
    most_cells = min(MAX_CELLS, 2_000_000 + size)
    request = [512 * MEGABYTE + 12 * size, sheet, most_cells, MIN_ROWS]
    script = Path(__file__).with_name("sheet_process.py")
    try:
        done = subprocess.run(
            [sys.executable, "-P", script, json.dumps(request)],
            input=content,
            capture_output=True,
            timeout=60 + size / MEGABYTE,
        )
    except subprocess.TimeoutExpired:
        raise InputError(_DAMAGED) from None
    if any(sign in done.stderr for sign in _TOO_LARGE):
        raise InputError(
            "The workbook needs far more memory than its size warrants: it is damaged, or has "
            "stray cells far from the table. Delete those, or save the sheet as CSV."
        )
    if done.returncode:
        raise InputError(_DAMAGED)
    answer = marshal.loads(done.stdout)  # written by the script above, not by the file
    if answer.get("fault") == "password":
        raise InputError("The workbook is locked with a password. Save a copy without one.")
    if answer.get("fault") == "cells":
        rows, columns = answer["size"]
        raise InputError(
            f"The sheet {quoted(answer['sheet'])} spans {rows:,} rows and {columns:,} columns, "
            "which is too many cells. Delete any stray cells far from the table, or save it as CSV."
        )
    return answer


def _grid(answer: dict[str, Any]) -> Grid:
    values = np.frombuffer(answer["values"]).reshape(answer["rows"], -1)
    texts = pc.utf8_trim(pa.array(answer["texts"], pa.string()), PADDING)
    text_at = np.full(values.shape, -1, dtype=np.int32)
    written = np.flatnonzero(as_mask(pc.not_equal(texts, "")))
    text_at.flat[np.frombuffer(answer["places"], dtype=np.int64)[written]] = written
    rows = np.flatnonzero((~np.isnan(values) | (text_at >= 0)).any(axis=1))
    if not len(rows):
        raise InputError(f"The sheet {quoted(answer['sheet'])} is empty. Choose another.")
    numbers = [column[rows] for column in values.T]
    columns = [
        pc.coalesce(
            texts.take(pa.array(at[rows], mask=at[rows] < 0)),
            pa.array(column, from_pandas=True).cast(pa.string()),
            "",
        )
        for column, at in zip(numbers, text_at.T, strict=True)
    ]
    return Grid(columns, rows + answer["first"], numbers=numbers)
