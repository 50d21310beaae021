"""From whatever was passed as data to named columns of numbers or texts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.tables.choices import Choices
from nogam.tables.columns import Column, numeric_column, text_column
from nogam.wording import joined, quoted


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


def describe(name: str, series: pd.Series, choices: Choices) -> tuple[Column, list[str]]:
    """One column, with notes on any text that was read as numbers."""
    codes, log = choices.codes_for(name), name in choices.log
    if series.dtype.kind in "iuf":
        values = series.to_numpy(dtype=float, na_value=np.nan)
        return numeric_column(name, values, codes, log), []
    if series.dtype.kind == "m":
        seconds = series.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
        note = f"The durations in {quoted(name)} are taken in seconds."
        return numeric_column(name, seconds, codes, log), [note]
    return text_column(name, series.astype("string"), codes, series.dtype.kind == "M"), []
