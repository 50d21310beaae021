"""The data step: an uploaded table, a built-in example, or a saved analysis."""

from __future__ import annotations

import hashlib
from dataclasses import replace

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from nogam.datasets import EXAMPLES, load_example
from nogam.errors import InputError
from nogam.formats import FORMATS, open_analysis
from nogam.formats.saved import is_analysis
from nogam.tables import Choices, ReadOptions, Table, load_table
from nogam.ui.discover.reading import reading_options, sheet_choice
from nogam.ui.jobs import background
from nogam.ui.visit import kept
from nogam.ui.widgets.method import chosen_settings, restore_settings
from nogam.ui.widgets.page import refuse, scroll_to, show_notes
from nogam.ui.widgets.state import (
    Draft,
    Inputs,
    Selection,
    Source,
    Workbench,
    renew,
    widget_key,
    workbench,
)
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted

SLOT = "discover"

_BENCH = f"workbench:{SLOT}"
_FIRST_EXAMPLE = "sachs"
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 200


def data_step() -> Workbench:
    """Let the visitor choose a table, and return their workbench."""
    if workbench(SLOT) is None:
        _use_example(_FIRST_EXAMPLE)
    upload, example = st.columns([3, 2], gap="medium")
    file = upload.file_uploader(
        "Upload a table, or open a saved analysis",
        key=widget_key("upload"),
        on_change=_notice_removal,
        help="One row an observation and one column a variable, as CSV, TSV, text, xlsx, xls, "
        "ods or Parquet. A saved analysis ends in .nogam.",
    )
    with upload:
        _catch_up(file)
    bench: Workbench = kept()[_BENCH]
    source = bench.source
    example.selectbox(
        "Or pick an example",
        list(EXAMPLES),
        index=list(EXAMPLES).index(source.example) if source.example in EXAMPLES else None,
        format_func=lambda key: EXAMPLES[key].title,
        placeholder="Choose an example",
        key=widget_key("example"),
        on_change=lambda: _use_example(st.session_state[widget_key("example")] or _FIRST_EXAMPLE),
    )
    if source.example in EXAMPLES:
        about = EXAMPLES[source.example]
        example.caption(markdown_text(about.description), help=markdown_text(about.credit))
    elif source.table is not None:
        rows, columns = source.table.data.shape
        size = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
        example.caption(f"In use: **{markdown_text(source.name)}**, with {size}.")
    if source.content is not None:
        sheet_choice(source, _read_again)
    with st.container():
        show_notes(st.session_state.get("opening-notes", []))
        if source.error is not None:
            refuse(source.error)
    if source.content is not None:
        reading_options(source, _read_again)
    if source.table is not None:
        preview = st.expander("First rows", type="compact", key="preview", on_change="rerun")
        if preview.open:
            preview.dataframe(source.table.data.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS], height=250)
    return bench


def _begin(source: Source, choices: Choices | None = None, draft: Draft | None = None) -> Workbench:
    selection = Selection(source.table, choices or Choices()) if source.table else None
    # Streamlit keeps the callbacks of old widgets. With one workbench they hold no old table.
    bench: Workbench = kept().setdefault(_BENCH, Workbench(source))
    bench.source, bench.selection, bench.draft = source, selection, draft or Draft()
    bench.corrections = []
    st.session_state["opening-notes"] = []
    st.session_state.pop("overrides-asked", None)
    renew("example", "reading", "columns", "codes", "knowledge", "knowledge-file")
    return bench


def _use_example(key: str) -> None:
    data, truth = load_example(key)
    table = Table(data, "example", (), ReadOptions(), [])
    _begin(Source(key, key, table, example=key, truth=truth))
    renew("upload")
    _drop_upload()


def _drop_upload() -> None:
    """Streamlit holds a file until the visitor leaves, unless its own widget removes it."""
    context, file_id = get_script_run_ctx(), st.session_state.pop("file-read", None)
    if file_id and context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def _notice_removal() -> None:
    if st.session_state[widget_key("upload")] is None:
        _use_example(_FIRST_EXAMPLE)


def _catch_up(file: UploadedFile | None) -> None:
    """Read what is new. No callback does, since a click during a long read would lose the file."""
    state = st.session_state
    if file is not None and file.file_id != state.get("file-read"):
        content = file.getvalue()
        if file.name.lower().endswith(FORMATS["analysis"].suffix) or is_analysis(content):
            _open(file.name, content)
        else:
            _go_on_with(_read(Source(file.name, None, content=content), ReadOptions()))
        _drop_upload()
        state["file-read"] = file.file_id
    elif "overrides-asked" in state:
        _go_on_with(_read(kept()[_BENCH].source, state["overrides-asked"]))


def _read(source: Source, overrides: ReadOptions) -> Source:
    assert source.content is not None
    try:
        with st.spinner("Reading the file"):
            table = load_table(source.content, overrides)
    except InputError as error:
        return replace(source, identity=object(), table=None, error=error, overrides=overrides)
    identity = hashlib.sha256(source.content).digest(), table.options
    return replace(
        source, identity=identity, table=table, error=None, overrides=overrides, sheets=table.sheets
    )


def _read_again(overrides: ReadOptions) -> None:
    st.session_state["overrides-asked"] = overrides


def _go_on_with(source: Source) -> None:
    """The choices and the knowledge carry over to a table that has the same columns."""
    bench: Workbench = kept()[_BENCH]
    before, after = bench.selection, source.table
    if before and after and before.table.data.columns.equals(after.data.columns):
        _begin(source, before.choices, bench.draft)
    else:
        names = set(after.data.columns) if after else None
        fits = names is None or bench.draft.names <= names
        _begin(replace(source, truth=None), draft=bench.draft if fits else None)


def _open(name: str, content: bytes) -> None:
    try:
        with st.spinner("Opening the analysis"):
            analysis = open_analysis(content)
    except InputError as error:
        _begin(Source(name, object(), error=error))
        return
    result = analysis.result
    table = Table(analysis.table, "analysis", (), analysis.options, [])
    source = Source(
        analysis.source,
        object(),
        table,
        overrides=analysis.options,
        example=analysis.example,
        truth=analysis.truth,
    )
    bench = _begin(source, analysis.choices, Draft.of(result.knowledge))
    assert bench.selection is not None
    refused = restore_settings(SLOT, result.method, result.settings)
    st.session_state["opening-notes"] = [f"For a new run: {message}" for message in refused]
    inputs = Inputs(source, bench.selection, bench.draft.knowledge(), chosen_settings(SLOT))
    background.keep(SLOT, result, replace(inputs, evidence=analysis.evidence))
    scroll_to(f"{SLOT}-outcome")
