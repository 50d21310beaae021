"""Unpacks an SPSS, Stata or SAS file. isolation.py runs it, so it imports nothing of nogam."""

from __future__ import annotations

import io
import math
from array import array
from typing import Any

import pyreadstat


def unpack(
    content: bytes, kind: str, encoding: str | None, catalog_size: int, most_cells: int
) -> dict[str, Any]:
    """The columns, with their missing codes still in them. A SAS catalog may end `content`."""
    cut = len(content) - catalog_size
    read = getattr(pyreadstat, f"read_{kind}")
    options: dict[str, Any] = {"output_format": "dict"}
    options |= {"encoding": encoding} if encoding else {}
    about = read(io.BytesIO(content[:cut]), metadataonly=True, **options)[1]
    shape = [about.number_rows or 0, about.number_columns]
    if math.prod(shape) > most_cells:
        return {"shape": shape}
    codes = {} if kind in ("por", "xport") else {"user_missing": True}
    # The library's dates fail on a missing code, and its durations wrap at 24 hours.
    data, about = read(
        io.BytesIO(content[:cut]), disable_datetime_conversion=True, **options, **codes
    )
    labels = about.value_labels
    if catalog_size:
        labels = pyreadstat.read_sas7bcat(io.BytesIO(content[cut:]), **options)[1].value_labels
    columns = [
        _cells(data.pop(name), about.readstat_variable_types[name] != "string")
        | {
            "name": name or "",
            "labels": labels.get(about.variable_to_label.get(name), {}),
            "ranges": [(span["lo"], span["hi"]) for span in about.missing_ranges.get(name, [])],
            "measure": about.variable_measure.get(name),
            "format": about.original_variable_types.get(name) or "",
            "description": about.column_names_to_labels.get(name) or "",
            "single": about.readstat_variable_types[name] == "float",
        }
        for name in list(data)
    ]
    return {"shape": shape, "columns": columns}


def _cells(cells: list[Any], numeric: bool) -> dict[str, Any]:
    """Numbers as bytes, or else texts. A text among numbers is a missing code, as Stata's .a."""
    if not numeric:
        return {"texts": [cell or "" for cell in cells]}
    values = array("d", (cell if type(cell) in (float, int) else math.nan for cell in cells))
    letters = sorted({cell for cell in cells if type(cell) is str})
    return {"values": values.tobytes(), "letters": letters}
