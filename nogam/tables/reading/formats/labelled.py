"""SPSS, Stata and SAS files, whose columns come with value labels and missing codes."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from nogam import hints
from nogam.errors import InputError
from nogam.numerics import Array
from nogam.tables.limits import MAX_CELLS, MEGABYTE, refuse_shape
from nogam.tables.preparing.columns.frames import text_series, unique_names
from nogam.tables.reading.formats.isolation import ParserFailure, unpack_apart
from nogam.tables.reading.formats.stored_times import stored_time
from nogam.tables.reading.options import DESCRIPTIONS
from nogam.tables.reading.values.cells import trimmed
from nogam.wording import joined, listed, quoted

_SAS = b"\0" * 12 + b"\xc2\xea\x81"
_SIGNATURES = {
    "sav": re.compile(rb"\$FL[23]@\(#\)"),
    "dta": re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01[\x00-\x1f]"),
    "sas7bdat": re.compile(_SAS + b"\x60"),
    "xport": re.compile(rb"HEADER RECORD\*{7}LIB"),
    "por": re.compile(rb"(?s).{456,476}SPSSPORT"),
}
PROGRAMS = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}
SAS_CATALOG = _SAS + b"\x63"
_LONGEST_SCALE = 11  # 0 to 10. With more, amounts that have labelled ends would become labels


def labelled_kind(content: bytes) -> str | None:
    """The key of PROGRAMS that the file begins like, if any."""
    return next((kind for kind, start in _SIGNATURES.items() if start.match(content)), None)


def read_labelled(
    content: bytes, kind: str, encoding: str | None, catalog: bytes = b""
) -> tuple[pd.DataFrame, list[str]]:
    """Read an SPSS, Stata or SAS file into a table, with notes.

    SAS keeps its value labels apart, in a `catalog`.
    """
    request = [kind, encoding, len(catalog), MAX_CELLS]
    memory = min(1000 * MEGABYTE + 300 * len(content), 8000 * MEGABYTE)
    try:
        answer = unpack_apart(
            "labelled_process.py", content + catalog, request, memory, memory // 20
        )
    except ParserFailure as failure:
        if re.search("encoding|character set|UnicodeDecode", failure.said.strip()[-200:]):
            fault = "has text in another encoding than expected. Name its encoding (--encoding)."
        elif failure.too_large:
            fault = "needs too much memory: it is damaged, or too large. Save it as Parquet or CSV."
        elif cause := failure.other_cause("ReadstatError"):
            fault = f"could not be read ({cause}). It may be sound: save it as CSV or Parquet."
        else:
            fault = "is damaged, cut off or locked with a password. Save it again."
        raise InputError(f"The {PROGRAMS[kind]} file {fault}") from None
    refuse_shape(*answer["shape"])
    names, notes = unique_names(column["name"] for column in answer["columns"])
    data: dict[str, Any] = {}
    declared, partly, timed, nominal = [], [], [], []
    for name, column in zip(names, answer["columns"], strict=True):
        labels = {code: text.strip() for code, text in column["labels"].items() if text.strip()}
        ordinal = column["measure"] == "ordinal"
        if "texts" in column:
            cells = text_series(trimmed(pa.array(column["texts"], pa.string())))
            codes = [low for low, _ in column["ranges"] if (cells == low).any()]
            cells = cells.mask(cells.isin(codes))
            data[name] = _categories(cells, labels, ordinal) if labels else cells
        else:
            values, codes = _numbers(column)
            times = stored_time(name, values, column["format"], PROGRAMS[kind])
            data[name] = _labelled(values, labels, ordinal) if times is None else times
            if isinstance(times, np.ndarray):
                timed.append(name)
            if data[name] is values and column["measure"] == "nominal" and _are_codes(name, values):
                data[name] = _categories(values, labels, False)
                nominal.append(name)
            if data[name] is values and (kept := [c for c in labels if (values == c).any()]):
                partly.append(f"{_codes(kept, labels)} in {quoted(name)}")
        if codes:
            declared.append(f"{_codes(codes, labels)} in {quoted(name)}")
    categories = [name for name, cells in data.items() if isinstance(cells, pd.Categorical)]
    if worded := [name for name in categories if name not in nominal]:
        notes.append(f"Read the file's value labels in place of the codes in {listed(worded)}.")
    if nominal:
        notes.append(
            f"The file calls {listed(nominal)} nominal, so the numbers are labels. If they are "
            "amounts or steps, give their kind (--kind)."
        )
    if timed:
        notes.append(f"The durations in {listed(timed)} are taken in seconds.")
    if declared:
        notes.append(f"Read the file's own missing codes as missing: {_several(declared)}.")
    if partly:
        notes.append(
            f"Labelled values among plain numbers were kept as numbers: {_several(partly)}. "
            "Mark any that mean missing (--missing)."
        )
    table = pd.DataFrame(data)
    described = zip(names, (column["description"] for column in answer["columns"]), strict=True)
    if descriptions := {name: text for name, text in described if text and text != name}:
        table.attrs[DESCRIPTIONS] = descriptions
    return table, notes


def _are_codes(name: str, values: Array) -> bool:
    """Whether numbers could be nominal. SPSS calls a column so by default, even an age."""
    levels = np.unique(values[np.isfinite(values)])
    return len(levels) > 2 and not (levels % 1).any() and not hints.names_quantity(name)


def _numbers(column: dict[str, Any]) -> tuple[Array, list[Any]]:
    """The values with NaN for the missing codes, and those of the codes that occur."""
    values = np.frombuffer(column["values"]).copy()
    coded = np.zeros(len(values), dtype=bool)
    for low, high in column["ranges"]:
        coded |= (low <= values) & (values <= high)
    codes = [*np.unique(values[coded]).tolist(), *column["letters"]]
    values[coded] = np.nan
    if column["single"] and not column["labels"]:  # 0.1 as it was typed, not 0.10000000149
        values = np.array(pa.array(values.astype(np.float32)).cast(pa.string()).cast(pa.float64()))
    return values, codes


def _labelled(values: Array, labels: dict[Any, str], ordinal: bool) -> Array | pd.Categorical:
    """Categories, if every code has a label or a short scale has one at each end."""
    levels = np.unique(values[~np.isnan(values)] if labels else np.empty(0))
    if not len(levels):
        return values
    bare = [level for level in levels if level not in labels]
    if not bare:
        return _categories(values, labels, ordinal)
    numeric = [code for code in labels if not isinstance(code, str)]
    low = max((code for code in numeric if code < bare[0]), default=-np.inf)
    high = min((code for code in numeric if code > bare[-1]), default=np.inf)
    whole = (levels == np.rint(levels)).all()
    scale = whole and high - low < _LONGEST_SCALE and (low <= levels[0] and levels[-1] <= high)
    return _categories(values, labels, True) if scale else values


def _categories(cells: Array | pd.Series, labels: dict[Any, str], ordered: bool) -> pd.Categorical:
    """The cells as labels, in the order of their codes. Two codes with one label stay apart."""
    positions, codes = pd.factorize(cells, sort=True)
    texts = [labels.get(code, _written(code)) for code in codes]
    uses = Counter(texts)
    texts = [
        f"{t} ({_written(c)})" if uses[t] > 1 else t for t, c in zip(texts, codes, strict=True)
    ]
    return pd.Categorical.from_codes(positions, unique_names(texts)[0], ordered)


def _written(code: float | str) -> str:
    return code if isinstance(code, str) else f"{code:.15g}"


def _codes(codes: list[Any], labels: dict[Any, str]) -> str:
    return joined(
        (_written(c) + (f" ({quoted(labels[c], 30)})" if c in labels else "") for c in codes), 3
    )


def _several(parts: list[str]) -> str:
    more = [f"others in {len(parts) - 6:,} more columns"] if len(parts) > 7 else parts[6:]
    return "; ".join([*parts[:6], *more])
