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
    data, about = read(io.BytesIO(content[:cut]), **options, **codes)
    labels = about.value_labels
    if catalog_size:
        labels = pyreadstat.read_sas7bcat(io.BytesIO(content[cut:]), **options)[1].value_labels
    columns = [
        _cells(data.pop(name), about.readstat_variable_types[name] != "string")
        | {
            "name": name or "",
            "labels": labels.get(about.variable_to_label.get(name), {}),
            "ranges": [(span["lo"], span["hi"]) for span in about.missing_ranges.get(name, [])],
            "ordinal": about.variable_measure.get(name) == "ordinal",
            "single": about.readstat_variable_types[name] == "float",
        }
        for name in list(data)
    ]
    return {"shape": shape, "columns": columns}


def _cells(cells: list[Any], numeric: bool) -> dict[str, Any]:
    """Numbers as bytes, or else texts. A text among numbers is a missing code, as Stata's .a."""
    kinds = set(map(type, cells))
    if not numeric or not kinds <= {float, int, str, type(None)}:
        dated = numeric  # the library made dates or times of them
        return {"texts": ["" if c is None or (dated and type(c) is str) else str(c) for c in cells]}
    values = array("d", (cell if type(cell) in (float, int) else math.nan for cell in cells))
    letters = sorted({cell for cell in cells if type(cell) is str}) if str in kinds else []
    return {"values": values.tobytes(), "letters": letters}
