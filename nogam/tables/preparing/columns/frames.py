"""From whatever was passed as data to named columns of numbers or texts."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from nogam.errors import InputError
from nogam.numerics import Mask
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import scales
from nogam.tables.preparing.columns.contents import Column, date_column, numeric_column, text_column
from nogam.tables.reading.values import numbers
from nogam.wording import joined, quoted, suggestion


def as_frame(data: Any) -> pd.DataFrame:
    """A DataFrame as it is; a 2-D array under the names X1, X2 and so on."""
    if isinstance(data, pd.DataFrame):
        return data
    remedy = "Give a DataFrame or a 2-D array, with a row per observation"
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise InputError(f"The data is a text or a path. {remedy}: nogam.read_table reads files.")
    try:
        if isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None):
            return pd.DataFrame(data)
        if hasattr(data, "to_pandas"):
            return data.to_pandas()
        array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    except (ValueError, TypeError) as error:
        raise InputError(f"The data is not a table ({error}). {remedy}.") from None
    if array.ndim != 2:
        raise InputError(f"The data has {array.ndim} dimensions, not 2. {remedy}.")
    names = [f"X{position + 1}" for position in range(array.shape[1])]
    return pd.DataFrame(array, columns=names).infer_objects()


def unique_names(labels: Iterable[object]) -> tuple[list[str], list[str]]:
    """A different, non-empty text for each label, and a note if any had to be made up."""
    given = [
        " ".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)
        for label in labels
    ]
    reserved = set(given)
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    changes = []
    for position, label in enumerate(given, start=1):
        name = stem = label if label.strip() else f"Unnamed {position}"
        while name in names or (name != label and name in reserved):
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}_{repeats[stem]}"
        if name != label:
            changes.append(f"column {position} is {quoted(name)}")
        names[name] = None
    notes = [f"Repeated or empty names were replaced: {joined(changes)}."] if changes else []
    return list(names), notes


def renamed(names: list[str], choices: Choices) -> tuple[list[str], Choices]:
    """The names after renaming, and the choices in those names."""
    new = [choices.rename.get(name, name) for name in names]
    for old, name in choices.rename.items():
        if not name.strip() or new.count(name) > 1:
            fault = "is another column's" if name.strip() else "is empty"
            raise InputError(f"The new name {quoted(name)} of {quoted(old)} {fault}. Give another.")
    return new, choices.translated({k: v for k, v in choices.rename.items() if k not in new})


def check_renames(originals: list[str], choices: Choices) -> None:
    """Refuse a new name for a column that the table lacks."""
    for old in choices.rename.keys() - set(originals):
        raise InputError(
            f"There is no column {quoted(old)} to rename. {suggestion(old, originals)}"
        )


def describe(
    name: str, series: pd.Series, choices: Choices, by_hand: Mask | None = None
) -> tuple[Column, list[str]]:
    """One column, with notes on any text that was read as numbers.

    `by_hand` marks the rows in which an experiment set it.
    """
    amounts = name in (choices.weights, choices.counts)
    as_number = amounts or choices.kinds.get(name) in ("number", "count")
    if series.dtype.kind in "iuf" or (as_number and series.dtype.kind == "b"):
        values = series.to_numpy(dtype=float, na_value=np.nan)
        return numeric_column(name, values, choices, by_hand), []
    if series.dtype.kind == "m":
        seconds = series.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
        note = f"The durations in {quoted(name)} are taken in seconds."
        return numeric_column(name, seconds, choices, by_hand), [note]
    if series.dtype.kind == "c":
        raise InputError(f"Column {quoted(name)} holds complex numbers. Give real ones.")
    if series.dtype.kind == "M" and series.nunique() > 1 and name not in choices.cause_only:
        return date_column(name, series), []
    cells, codes = _as_texts(series), choices.codes_for(name)
    # Booleans and pandas' categories say what they are; other texts may hide numbers.
    if as_number or not (
        series.dtype.kind in "Mb" or series.dtype == "category" or _is_scale(cells)
    ):
        words = frozenset(code.lower() for code in codes if isinstance(code, str))
        open_cells = pc.if_else(numbers.among(cells, words), "", cells) if words else cells
        if numbers.looks_numeric(open_cells):
            decimal, doubt = numbers.decimal_evidence(open_cells)
            clock_name = None if as_number else name
            if found := numbers.parse_numbers(open_cells, decimal or ".", name=clock_name):
                notes = numbers.number_notes({name: (cells, found)}, series.index.__getitem__)
                if doubt and "," in doubt:
                    notes.append(
                        f"Numbers such as {quoted(doubt)} in {quoted(name)} are ambiguous: the "
                        "comma was read as grouping thousands. Convert them if it is not."
                    )
                return numeric_column(name, found.values, choices, by_hand), notes
    column = text_column(name, text_series(cells), choices)
    if isinstance(series.dtype, pd.CategoricalDtype) and column.labels is not None:
        given = text_series(_as_texts(pd.Series(series.dtype.categories)))
        order = [label for label in dict.fromkeys(given) if label in column.labels]
        # A statistics package's scale: value labels at the ends, and bare codes between them.
        bare = [label.isdecimal() for label in order]
        labelled_ends = any(bare) and not bare[0] and not bare[-1]
        column.ordered = bool(series.dtype.ordered) or labelled_ends
        if len(order) > 1 and (column.ordered or len(order) <= MAX_CATEGORIES):
            column.relabel(order, pd.Index(order).get_indexer(column.labels))
        if len(order) > 1 and column.ordered:
            column.report.kind = "binary" if len(order) == 2 else "categorical"
    return column, []


def _is_scale(cells: pa.Array) -> bool:
    """Whether the words among these numbers are the labelled steps of a scale."""
    if len(pc.unique(cells[:500])) > 15:
        return False
    labels = [x for x in pc.unique(cells).to_pylist() if x.lower() not in numbers.MISSING_TEXT]
    answers = [label for label in labels[:16] if not scales.is_no_answer(label)]
    worded = any(not numbers.is_quantity(label) for label in answers)
    return worded and len(labels) <= 15 and scales.scale_order(answers) is not None


def text_series(cells: pa.Array) -> pd.Series:
    """Trimmed texts with their accents composed, and null where they say "missing"."""
    cells = numbers.retyped(cells, lambda cell: unicodedata.normalize("NFC", cell))
    cells = pc.if_else(numbers.among(cells, numbers.MISSING_TEXT), None, cells)
    return cells.to_pandas()


def _as_texts(series: pd.Series) -> pa.Array:
    if isinstance(series.dtype, pd.CategoricalDtype):
        codes = series.cat.codes.to_numpy()
        texts = _as_texts(pd.Series(series.dtype.categories))
        return texts.take(pa.array(codes, mask=codes < 0)).fill_null("")
    if series.dtype == object:  # lists, bytes and lone surrogates would fail the conversion
        series = series.map(
            lambda cell: str(cell).encode(errors="replace").decode(), na_action="ignore"
        )
    cells = pa.array(series.astype("string[pyarrow]"), pa.large_string())
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    return pc.utf8_trim(cells.fill_null(""), numbers.PADDING)
