"""From a file to a DataFrame."""

from __future__ import annotations

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from nogam.tables.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Table:
    """A file as it was read."""

    data: pd.DataFrame
    format: str
    sheets: tuple[str, ...]
    options: ReadOptions
    notes: list[str]


def load_table(source: Any, options: ReadOptions | None = None) -> Table:
    content = (
        source
        if isinstance(source, bytes)
        else (source.read() if hasattr(source, "read") else Path(source).read_bytes())
    )
    data = pd.read_csv(io.BytesIO(content))
    return Table(data, "text", (), ReadOptions(None, "utf-8", ",", ".", 0, 1, 0), [])


def read_table(source: Any, **overrides: Any) -> pd.DataFrame:
    return load_table(source, ReadOptions(**overrides)).data
