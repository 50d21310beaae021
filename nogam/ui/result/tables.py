"""Tables that hide nothing: long names wrap, and further rows are counted and a page away."""

from __future__ import annotations

import math

import pandas as pd
import streamlit as st

from nogam.ui.widgets.text import markdown_text

_PAGE_ROWS = 15


def show_table(table: pd.DataFrame, key: str, noun: str) -> None:
    """Show `table` as text, to two decimals, without its empty columns. `noun` names its rows."""
    body = st.container(key=f"rows-{key}")
    pages, first = math.ceil(len(table) / _PAGE_ROWS), 0
    if pages > 1:
        with st.container(horizontal=True, vertical_alignment="center"):
            count = st.empty()
            first = _PAGE_ROWS * (st.pagination(pages, key=f"{key}-page-of-{pages}") - 1)
        last = min(first + _PAGE_ROWS, len(table))
        count.caption(f"{noun} {first + 1} to {last} of {len(table):,}", width="content")
    cells = table.dropna(axis=1, how="all").iloc[first : first + _PAGE_ROWS].map(_cell)
    body.table(cells, border="horizontal", hide_index=True, alt=noun)


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.2f}" if isinstance(value, float) else markdown_text(value)
