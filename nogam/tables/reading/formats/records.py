"""JSON as a table: a list of records, a record a line, or any layout that pandas writes."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from nogam.errors import InputError, check_choice
from nogam.tables.limits import MIN_ROWS, refuse_shape
from nogam.tables.preparing.columns.frames import unique_names
from nogam.tables.reading.grids.assembly import Assembled, convert
from nogam.tables.reading.options import ReadOptions
from nogam.tables.reading.values.cells import trimmed
from nogam.tables.reading.values.numbers import MISSING
from nogam.wording import listed, quoted

JSON_START = re.compile(rb'\s*(\[\s*[\[{]\s*[-\d"\[\]{}tfnN]|\{\s*"[^"\n]*"\s*:)')
ORIENTATIONS = ("columns", "rows")  # what the outer keys of objects within an object may name
_NO_TABLE = (
    'The JSON file holds no table. Give a list of records, such as [{"a": 1, "b": 2}, ...], or '
    "one record a line."
)
Columns = list[tuple[str, list[Any]]]


@dataclass
class _Reading:
    """The notes on a file, and which of ORIENTATIONS was wanted and was taken, if any."""

    wanted: str | None
    taken: str | None = None
    notes: list[str] = field(default_factory=list)


def read_json(content: bytes, options: ReadOptions) -> Assembled:
    """Read a JSON file into a table, with the options that applied and the notes."""
    reading = _Reading(options.sheet)
    notes = reading.notes
    try:
        columns = _columns(_parsed(content.decode()), reading)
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
    lines = np.arange(len(columns[0][1])) + 1
    data, decimal, remarks = convert(texts, ReadOptions(decimal=options.decimal), lines, known)
    return (
        data,
        ReadOptions(reading.taken, options.encoding, decimal=decimal),
        notes + naming + remarks,
    )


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


def _columns(value: Any, reading: _Reading) -> Columns:
    notes = reading.notes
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
        # An object beside the table, such as a document's "meta", holds no row or column of it.
        is_document = len(parts) <= len(inner) and not _counts_rows(value) and _size(value) > 0
        if not is_document and _orientation(value, list(inner), reading) == "rows":
            return _from_rows(parts, None, notes)
        if not is_document:
            refuse_shape(len(inner), len(parts))
            return [(name, [part.get(row) for row in inner]) for name, part in value.items()]
    key = max(value, key=lambda key: _size(value[key]))
    if not _size(value[key]):
        raise InputError(_NO_TABLE)
    notes.append(f"Read the table under {quoted(key)} in the JSON file, and nothing else of it.")
    return _columns(value[key], reading)


def _orientation(value: dict[str, dict[str, Any]], inner: list[str], reading: _Reading) -> str:
    """What the outer keys name, "columns" or "rows". pandas writes either, and does not say."""
    if reading.wanted is not None:
        check_choice("layout of the JSON file", reading.wanted, ORIENTATIONS)
        reading.taken = reading.wanted
        return reading.taken
    parts = list(value.values())[:200]
    outer_mixed = any(_is_mixed(part.values()) for part in parts)
    inner_mixed = any(_is_mixed(part.get(key) for part in parts) for key in inner[:200])
    if _counts_rows(inner) or _counts_rows(value):
        reading.taken = "columns" if _counts_rows(inner) else "rows"
    elif outer_mixed != inner_mixed:  # a column holds numbers or texts, and a row may hold both
        reading.taken = "rows" if outer_mixed else "columns"
    else:
        # Columns are pandas' default, so they stand unless the table would be far too wide.
        too_wide = len(value) > 2 * len(inner) or len(inner) < MIN_ROWS <= len(value)
        reading.taken, other = ("rows", "columns") if too_wide else ORIENTATIONS
        reading.notes.append(
            f"The JSON file can be read either way round. Its outer keys, such as "
            f"{listed(list(value)[:2])}, were taken as the {reading.taken}. If they are the "
            f"{other}, turn it (--sheet {other})."
        )
    return reading.taken


def _counts_rows(keys: Iterable[str]) -> bool:
    return all(key == str(place) for place, key in enumerate(keys))


def _is_mixed(cells: Iterable[Any]) -> bool:
    texts = (cell for cell in cells if type(cell) is not str or cell.lower() not in MISSING)
    return len(set(map(type, texts)) - {type(None)}) > 1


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
