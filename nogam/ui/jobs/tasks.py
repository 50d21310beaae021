"""Work for a worker that takes more than one call of the package. It imports no Streamlit."""

from __future__ import annotations

from typing import Any

import pandas as pd

from nogam.discovery import discover
from nogam.formats import FORMATS, Analysis, open_analysis
from nogam.formats.saved import is_analysis
from nogam.methods.paper import scale_cautions
from nogam.result import Result
from nogam.tables import Choices, LoadedTable, ReadOptions, load_table, prepare


def read_upload(name: str, content: bytes, overrides: ReadOptions) -> LoadedTable | Analysis:
    if name.lower().endswith(FORMATS["analysis"].suffix) or is_analysis(content):
        return open_analysis(content)
    return load_table(content, overrides)


def find_graph(data: pd.DataFrame, choices: Choices, **options: Any) -> Result:
    return discover(prepare(data, choices), **options)


def published_view(data: pd.DataFrame, choices: Choices) -> tuple[list[str], list[str]]:
    """The notes on what the published method cannot take of a table, and its cautions."""
    whole = prepare(data, choices)
    table = whole.numeric("paper")
    notes = [note for note in table.notes if note not in whole.notes]
    return notes, scale_cautions(table.data.to_numpy(), list(table.data.columns))
