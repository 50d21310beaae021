"""The data step: an uploaded table, a built-in example, or a saved analysis."""

from __future__ import annotations

from functools import cache, partial

import streamlit as st

from nogam.datasets import EXAMPLES
from nogam.ui import visit
from nogam.ui.discover import loading
from nogam.ui.discover.loading import SLOT
from nogam.ui.discover.reading import close_readings, reading_options, sheet_choice
from nogam.ui.widgets.page import for_page, refuse, show_notes
from nogam.ui.widgets.state import Workbench, widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.ui.widgets.uploads import take_upload
from nogam.wording import counted, joined

__all__ = ["SLOT", "data_step"]

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 200
_FILES = (
    "A row for each case and a column for each variable: CSV or other text, Excel, ods, SPSS, "
    "Stata, SAS, JSON, ARFF, Parquet or Feather, also inside a zip or gzip file. A saved analysis "
    "ends in .nogam."
)


def data_step() -> Workbench:
    """Let the visitor choose a table, and return their workbench."""
    bench = loading.open_workbench()
    upload, example = st.columns([3, 2], gap="medium")
    with upload.container(gap="xsmall"):
        label = "Upload a table, or open a saved analysis"
        take_upload(label, "upload", partial(loading.take_file, bench), _FILES)
        with st.container():
            loading.catch_up(bench)
        source, key = bench.source, widget_key("example")
        if source.table is not None and source.example is None:
            rows, columns = source.table.data.shape
            size = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
            st.markdown(f"In use: **{markdown_text(source.name)}**, with {size}.")
    with example.container(gap="xsmall"):
        st.selectbox(
            "Or pick an example",
            list(EXAMPLES),
            index=list(EXAMPLES).index(source.example) if source.example in EXAMPLES else None,
            format_func=lambda key: EXAMPLES[key].title,
            placeholder="Choose an example",
            key=key,
            on_change=partial(_pick_example, bench, key),
        )
        if about := EXAMPLES.get(source.example or ""):
            st.caption(markdown_text(about.description), help=markdown_text(about.credit))
        if bench.has_had_upload:
            _keeping()
    reread = partial(loading.read_again, bench)
    with st.container(gap="xsmall"):
        show_notes(bench.notes)
        if source.example == "sachs":
            st.caption(_scores_on_sachs())
        if source.error is not None:
            refuse(source.error)
        if source.table is not None and source.table.notes:
            st.caption(" ".join(map(for_page, source.table.notes)))
        if source.upload is not None:
            sheet_choice(source, reread)
            close_readings(source, reread)
    label = "First rows" if source.upload is None else "How the file was read"
    details = st.expander(label, type="compact", key="reading-options", on_change="rerun")
    with details:
        if source.upload is not None:
            reading_options(source, reread)
        if details.open and source.table is not None:
            st.dataframe(source.table.data.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS], height=250)
    return bench


def _pick_example(bench: Workbench, key: str) -> None:
    """A page that is still catching up can report its old menu, which must not undo an upload."""
    chosen = st.session_state.get(key)
    if key == widget_key("example") and chosen != bench.source.example:
        loading.use_example(bench, chosen)


def _keeping() -> None:
    st.caption(f"Your work is kept for this tab, until {visit.lifetime()} after you leave.")
    with st.popover("Erase it now", type="tertiary"):
        st.button("Erase my tables, choices and results", on_click=visit.erase)


@cache
def _scores_on_sachs() -> str:
    """From the benchmark results that ship with the package."""
    from nogam.evaluation.contenders import METHODS, TITLES  # slow to import
    from nogam.evaluation.presets import STORED
    from nogam.evaluation.records import as_frame, read_records

    runs = as_frame(
        each for each in read_records(STORED / "results.csv") if each["data"] == "sachs"
    )
    means = runs[runs["prune"]].groupby("method")["shd"].mean()
    scores = [f"{TITLES[name]} {means[name]:.0f}" for name in (*METHODS, "empty") if name in means]
    return f"**No method does well here.** Wrong links, by method: {joined(scores, most=20)}."
