"""A sheet of an xlsx, xls or ods workbook as a grid."""

from __future__ import annotations

import io
import json
import re
import zipfile
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.tables.limits import MAX_CELLS, MEGABYTE, MIN_ROWS, refuse_unpacked
from nogam.tables.reading.formats.isolation import ParserFailure, unpack_apart
from nogam.tables.reading.grids.grid import Grid
from nogam.tables.reading.values.cells import PADDING, as_mask
from nogam.wording import listed, quoted, suggestion

_DAMAGED = "The workbook is damaged or cut off. Open it in a spreadsheet and save it again."
_STRAY = "Delete any stray cells far from the table, or save it as CSV."
_XLS_BYTES = 1100 * MEGABYTE  # an xls opens all at once, and takes this with its last cell filled
_MOST_TRIES = 8  # each passes over one more oversized sheet, and costs a new process


def read_sheet(content: bytes, sheet: str | None) -> tuple[Grid, str, str, list[str], list[str]]:
    """The grid, the workbook's format, the sheet read, all sheets with cells, and the notes."""
    kind, size = _zipped(content) if content.startswith(b"PK") else ("xls", len(content))
    answer = _unpack(content, sheet, size, _XLS_BYTES if kind == "xls" else 0)
    sheets, vast = answer["sheets"], answer["vast"]
    if sheet in vast or (vast and sheet is None and not answer["tables"]):
        name = next(iter(vast)) if sheet is None else sheet
        span = "{:,} rows and {:,} columns, which is ".format(*vast[name]) if vast[name] else ""
        others = [other for other in sheets if other not in vast]
        raise InputError(
            f"The sheet {quoted(name)} spans {span}too many cells. {_STRAY}"
            + (f" Or choose among {listed(others)} (--sheet)." if others else "")
        )
    if not sheets:
        raise InputError("Every sheet of the workbook is empty. Choose another file.")
    if "values" not in answer:
        raise InputError(f"No sheet {quoted(sheet)} holds data. {suggestion(sheet, sheets)}")
    notes = []
    if sheet is None and len(sheets) > 1:
        said = [f"Read the sheet {quoted(answer['sheet'])}."]
        if others := [name for name in answer["tables"] if name != answer["sheet"]]:
            said.append(f"There is also data in {listed(others)}: choose the sheet (--sheet).")
        if vast:
            said.append(f"Passed over {listed(vast)}, with too many cells. {_STRAY}")
        if not others and not vast:
            said.append("The others hold no table of numbers.")
        notes.append(" ".join(said))
    return _grid(answer), kind, answer["sheet"], sheets, notes


def _zipped(content: bytes) -> tuple[str, int]:
    """Which kind of workbook a zip archive is, and its unpacked size."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        refuse_unpacked("workbook", size)
        return "ods" if "content.xml" in archive.namelist() else "xlsx", size


def _unpack(content: bytes, sheet: str | None, size: int, spare: int) -> dict[str, Any]:
    """The parser's answer. A sheet that exhausts the memory is left out of the next try."""
    fatal: list[str] = []
    request = [sheet, min(MAX_CELLS, 2_000_000 + size), MIN_ROWS, fatal]
    memory = 512 * MEGABYTE + 12 * size + spare
    for _ in range(_MOST_TRIES):
        try:
            answer = unpack_apart("sheet_process.py", content, request, memory, size)
        except ParserFailure as failure:
            if not failure.too_large:
                if cause := failure.other_cause("(?i)calamine|zip|xml|zlib|KeyError|substring"):
                    raise InputError(
                        f"The workbook could not be read ({cause}). It may be sound: save the "
                        "sheet as CSV."
                    ) from None
                raise InputError(_DAMAGED) from None
            name = json.loads(["null", *re.findall(r"(?m)^sheet (.*)", failure.said)][-1])
            if name is None or name in fatal:
                break
            fatal.append(name)
        else:
            if answer.get("locked"):
                raise InputError("The workbook is locked with a password. Save a copy without one.")
            return answer
    raise InputError(
        "The workbook needs far more memory than its size warrants: it is damaged, or has stray "
        "cells far from the table. Delete those, or save the sheet as CSV."
    )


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
    return Grid(columns, rows + answer["first"], numbers=dict(enumerate(numbers)))
