"""The columns step: what is used and why, as a table that the visitor can edit."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import pandas as pd
import streamlit as st

from nogam.errors import InputError
from nogam.figures.style import BLUE
from nogam.tables import Choices, ColumnReport
from nogam.tables.limits import MAX_COLUMNS
from nogam.tables.preparing.choices import Code
from nogam.tables.preparing.columns import number_label
from nogam.ui.discover import choosing
from nogam.ui.widgets.page import refuse, show_notes
from nogam.ui.widgets.state import Selection, Workbench, renew, widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted

# Each box to tick: the field of ColumnReport that it shows, and what ticking it does.
_TICKS = {
    "Use": ("used", choosing.with_use),
    "Cause only": ("cause_only", choosing.with_cause_only),
    "Log": ("logged", choosing.with_log),
}


def columns_step(bench: Workbench) -> None:
    """The notes and one-click remedies in sight, and the table folded away."""
    if bench.selection is None:
        st.caption("Waiting for a table that can be read.")
        return
    with st.spinner("Looking at the columns"):
        report = bench.selection.report
    used = sum(column.used for column in report.columns)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"Using **{used:,} of {counted(len(report.columns), 'column')}** and "
            f"**{report.rows_used:,} of {counted(report.rows_read, 'row')}**.",
            width="content",
        )
        _remedies(bench, bench.selection)
    with st.container():
        show_notes(report.notes)
        if report.problem:
            refuse(InputError(report.problem))
    with st.expander("See and choose the columns", type="compact", key="column-table"):
        _table(bench, bench.selection)
        _wholesale(bench, bench.selection)


def _choose(bench: Workbench, choices: Choices) -> None:
    assert bench.selection is not None
    bench.selection = Selection(bench.selection.table, choices)
    renew("columns", "codes")


def _remedies(bench: Workbench, selection: Selection) -> None:
    choices, report = selection.choices, selection.report
    suspects = defaultdict(list)
    for column in report.columns:
        if column.missing_code is not None:
            suspects[column.missing_code].append(column.name)
    for code, names in suspects.items():
        already = [each.name for each in report.columns if code in choices.codes_for(each.name)]
        st.button(
            markdown_text(
                f"Treat {_code_label(code)} as missing in {counted(len(names), 'column')}"
            ),
            icon=":material/healing:",
            on_click=_choose,
            args=(bench, choosing.with_code(choices, report, code, names + already)),
        )
    skewed = [each.name for each in report.columns if _wants_log(each)]
    if skewed:
        st.button(
            f"Take the logarithm of {counted(len(skewed), 'skewed column')}",
            icon=":material/functions:",
            on_click=_choose,
            args=(bench, replace(choices, log=[*choices.log, *skewed])),
        )


def _wants_log(column: ColumnReport) -> bool:
    return column.log_suggested and column.used and not (column.logged or column.cause_only)


def _table(bench: Workbench, selection: Selection) -> None:
    rows = [
        {
            "Column": column.name,
            **{tick: _ticked(selection, column, tick) for tick in _TICKS},
            "Distribution": list(column.histogram),
            "Missing": column.missing,
            "Why": "; ".join(
                [column.reason, *column.cautions, *["skewed: try Log"] * _wants_log(column)]
            ),
            "Values": _values(column),
        }
        for column in selection.report.columns
    ]
    if not rows:
        return
    config = st.column_config
    st.data_editor(
        pd.DataFrame(rows),
        key=widget_key("columns", "table"),
        on_change=_take_edits,
        args=(bench,),
        hide_index=True,
        height=35 * min(len(rows), 14) + 38,
        disabled=[name for name in rows[0] if name not in _TICKS],
        column_config={
            "Column": config.TextColumn(pinned=True),
            "Use": config.CheckboxColumn(width=62),
            "Cause only": config.CheckboxColumn(
                width=105, help="A column of categories, such as sex or site, that nothing causes."
            ),
            "Log": config.CheckboxColumn(width=62, help="Analyse the natural logarithm."),
            "Distribution": config.BarChartColumn(width=130, y_min=0, color=BLUE),
            "Missing": config.NumberColumn(width=75, format="localized"),
        },
    )


def _ticked(selection: Selection, column: ColumnReport, tick: str) -> bool:
    # A logarithm that has become impossible stays ticked, or it could not be taken back.
    asked = tick == "Log" and column.name in selection.choices.log
    return asked or getattr(column, _TICKS[tick][0])


def _values(column: ColumnReport) -> str:
    if column.labels:
        return ", ".join(label[:20] for label in column.labels[:3]) + "…" * (column.distinct > 3)
    return "" if column.low is None else f"{column.low:.4g} to {column.high:.4g}"


def _take_edits(bench: Workbench) -> None:
    """The editor reports all edits since it was made, so only those that differ are new."""
    assert bench.selection is not None
    edits = st.session_state[widget_key("columns", "table")]["edited_rows"]
    ticks = [(int(row), tick, on) for row, cells in edits.items() for tick, on in cells.items()]

    def differs(row: int, tick: str, on: bool) -> bool:
        assert bench.selection is not None
        return _ticked(bench.selection, bench.selection.report.columns[row], tick) != bool(on)

    for row, tick, on in [edit for edit in ticks if differs(*edit)]:
        now = bench.selection
        try:
            choices = _TICKS[tick][1](now.choices, now.report, now.report.columns[row], bool(on))
        except InputError as error:
            st.toast(markdown_text(error), icon=":material/error:", duration="long")
        else:
            bench.selection = Selection(now.table, choices)
    renew("codes")
    # A new editor loses its scroll position, so it is kept for as long as it tells the truth.
    if any(differs(*edit) for edit in ticks):
        renew("columns")


def _wholesale(bench: Workbench, selection: Selection) -> None:
    choices, report = selection.choices, selection.report
    usable = [column.name for column in report.columns if column.can_use]
    if len(usable) > MAX_COLUMNS:
        picker = widget_key("codes", "picker")
        st.multiselect(
            f"Choose up to {MAX_COLUMNS} columns by name",
            usable,
            default=[name for name in choices.columns or () if name in usable],
            key=picker,
            on_change=lambda: _choose(
                bench, replace(choices, columns=st.session_state[picker] or None, exclude=())
            ),
        )
    codes = {_code_label(code): code for code in choosing.applied_codes(choices, report)}
    key = widget_key("codes", "missing")

    def take_codes() -> None:
        typed, changed = st.session_state[key], choices
        for label in codes.keys() - set(typed):
            changed = choosing.with_code(changed, report, codes[label], ())
        for code in [label for label in typed if label not in codes]:
            changed = choosing.with_code(changed, report, code, (c.name for c in report.columns))
        _choose(bench, changed)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Values that mean “missing”",
            list(codes),
            default=list(codes),
            accept_new_options=True,
            placeholder="Type one, such as -999",
            key=key,
            on_change=take_codes,
            width=320,
        )
        nothing = replace(choices, columns=(), cause_only=(), exclude=())
        st.button("Untick all", on_click=_choose, args=(bench, nothing))
        st.button(
            "Undo my choices",
            disabled=choices == Choices(),
            on_click=_choose,
            args=(bench, Choices()),
        )


def _code_label(code: Code) -> str:
    return code if isinstance(code, str) else number_label(code)
