"""JSON as a table: a list of records, a record a line, or any layout that pandas writes."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from nogam.errors import InputError
from nogam.tables.limits import refuse_shape
from nogam.tables.preparing.columns.frames import unique_names
from nogam.tables.reading.grids.assembly import convert
from nogam.tables.reading.options import ReadOptions
from nogam.tables.reading.values.cells import trimmed
from nogam.wording import listed, quoted

JSON_START = re.compile(rb'\s*(\[\s*[\[{]\s*[-\d"\[\]{}tfnN]|\{\s*"[^"\n]*"\s*:)')
_NO_TABLE = (
    'The JSON file holds no table. Give a list of records, such as [{"a": 1, "b": 2}, ...], or '
    "one record a line."
)
Columns = list[tuple[str, list[Any]]]


def read_json(content: bytes, options: ReadOptions) -> tuple[pd.DataFrame, str, list[str]]:
    """The table, the decimal mark of any numbers that were written as text, and the notes."""
    notes: list[str] = []
    try:
        columns = _columns(_parsed(content.decode()), notes)
    except RecursionError:
        raise InputError(_NO_TABLE) from None
    if nested := [name for name, cells in columns if {list, dict} & set(map(type, cells))]:
        notes.append(f"Skipped {listed(nested)}: lists, not single values.")
        columns = [column for column in columns if column[0] not in nested]
    if not columns or not columns[0][1]:
        raise InputError(_NO_TABLE)
    names, naming = unique_names(_text(name).strip() for name, _ in columns)
    texts, known = {}, {}
    for name, (_, cells) in zip(names, columns, strict=True):
        if set(map(type, cells)) <= {float, type(None)}:
            known[name] = np.array(cells, dtype=float)
            texts[name] = pa.repeat("", len(cells))
        else:
            known[name] = np.array([c if type(c) is float else np.nan for c in cells])
            texts[name] = trimmed(pa.array(list(map(_text, cells)), pa.string()))
    data, decimal, remarks = convert(texts, options, np.arange(len(columns[0][1])) + 1, known)
    return data, decimal, notes + naming + remarks


def _parsed(text: str) -> Any:
    """The one value, or the list of several that follow each other."""
    decoder, filled = json.JSONDecoder(parse_int=float), re.compile(r"\S")
    values, at = [], 0
    try:
        while start := filled.search(text, at):
            value, at = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON file is damaged or cut off at line {error.lineno:,}, character "
            f"{error.colno:,} ({error.msg}). Mend it, or export it again."
        ) from None
    return values[0] if len(values) == 1 else values


def _columns(value: Any, notes: list[str]) -> Columns:
    if isinstance(value, list):
        return _from_rows(value, None, notes)
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _from_rows(value["data"], value["columns"], notes)
    parts = list(value.values())
    kinds = {type(cell) for part in parts if type(part) is list for cell in part}
    if all(type(part) is list for part in parts) and dict not in kinds and len(parts) > 1:
        if len(set(map(len, parts))) > 1:
            raise InputError("The JSON file's columns differ in length. Export it again.")
        return list(value.items())
    if all(type(part) is dict for part in parts) and len(parts) > 1:
        inner = dict.fromkeys(key for part in parts for key in part)
        labels_rows = all(map(str.isdigit, value)) or len(parts) > len(inner)
        if labels_rows and not all(map(str.isdigit, inner)):
            return _from_rows(parts, None, notes)
        refuse_shape(len(inner), len(parts))
        if not any(type(cell) is list for part in parts for cell in part.values()):
            return [(name, [part.get(row) for row in inner]) for name, part in value.items()]
    key = max(value, key=lambda key: _size(value[key]))
    if not _size(value[key]):
        raise InputError(_NO_TABLE)
    notes.append(f"Read the table under {quoted(key)} in the JSON file, and nothing else of it.")
    return _columns(value[key], notes)


def _size(value: Any) -> int:
    """The length of the longest list within."""
    if type(value) is dict:
        return max(map(_size, value.values()), default=0)
    return len(value) if type(value) is list else 0


def _from_rows(rows: list[Any], names: list[Any] | None, notes: list[str]) -> Columns:
    kinds = set(map(type, rows))
    if kinds == {dict}:
        rows = [_flat(row) if dict in map(type, row.values()) else row for row in rows]
        keys = dict.fromkeys(key for row in rows for key in row)
        refuse_shape(len(rows), len(keys))
        return [(key, [row.get(key) for row in rows]) for key in keys]
    if kinds != {list}:
        raise InputError(_NO_TABLE)
    if names is None and all(type(cell) is str for cell in rows[0]):
        names, rows = rows[0], rows[1:]
    elif names is None:
        names = [f"X{place + 1}" for place in range(len(rows[0]))]
        notes.append("The file names no columns, so they are called X1, X2 and so on.")
    refuse_shape(len(rows), len(names))
    for number, row in enumerate(rows, start=1):
        if len(row) != len(names):
            raise InputError(
                f"Row {number:,} of the JSON file has {len(row)} values, not {len(names)}. Mend it."
            )
    return [(name, [row[place] for row in rows]) for place, name in enumerate(names)]


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A record without nesting, with `a.b` for the entry `b` of a record under `a`."""
    flat = {}
    for key, cell in record.items():
        flat.update(_flat(cell, f"{prefix}{key}.") if type(cell) is dict else {prefix + key: cell})
    return flat


def _text(cell: Any) -> str:
    if type(cell) is str:
        return cell if cell.isascii() else cell.encode(errors="replace").decode()
    return "" if cell is None else str(cell).lower().removesuffix(".0")
