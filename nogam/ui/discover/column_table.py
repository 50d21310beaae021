"""The table of columns that the visitor can edit, and the controls below it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from nogam.errors import InputError
from nogam.figures.style import BLUE
from nogam.tables import Choices, ColumnReport, TableReport
from nogam.tables.limits import MAX_COLUMNS
from nogam.tables.preparing.choices import Code
from nogam.ui.discover import choosing
from nogam.ui.widgets.page import toast_refusal
from nogam.ui.widgets.state import Workbench, renew, widget_key
from nogam.wording import number_label, short_names

_MOST_ROWS = 14
# What an edit of each cell does. The name comes last, as the others go by the old one.
_EDITS: dict[str, Callable[[Choices, TableReport, ColumnReport, Any], Choices]] = {
    "Use": choosing.with_use,
    "Kind": choosing.with_kind,
    "Log": choosing.with_log,
    "Computed": choosing.with_derived,
    "Column": choosing.with_name,
}


def column_table(bench: Workbench, choices: Choices, report: TableReport) -> None:
    if report.columns:
        _editor(bench, choices, report)
    _order(bench, choices, report)
    _wholesale(bench, choices, report)


def wants_log(column: ColumnReport) -> bool:
    return column.log_suggested and column.used and not (column.logged or column.cause_only)


def code_label(code: Code) -> str:
    return code if isinstance(code, str) else number_label(code)


def _row(column: ColumnReport, shown: str, choices: Choices) -> dict[str, Any]:
    remarks = [column.reason, *column.cautions]
    if wants_log(column):
        remarks.append("skewed: try Log")
    return {
        "Column": shown,
        "Use": column.used,
        "Kind": choosing.KIND_LABELS[column.used_as] if column.used_as else None,
        # A logarithm that has become impossible stays ticked, or it could not be taken back.
        "Log": column.logged or column.name in choices.log,
        "Computed": bool(column.derived_from) or column.name in choices.derived,
        "Distribution": list(column.histogram),
        "Missing": column.missing,
        "Values": _values(column),
        "Why": "; ".join(remarks),
    }


def _values(column: ColumnReport) -> str:
    if column.labels and column.used_as == "ordered":
        return " < ".join(column.labels)
    if column.labels:
        first = ", ".join(label[:20] for label in column.labels[:3])
        return f"{first}…" if column.distinct > 3 else first
    return "" if column.low is None else f"{column.low:.6g} to {column.high:.6g}"


def _editor(bench: Workbench, choices: Choices, report: TableReport) -> None:
    short = short_names(column.name for column in report.columns)
    rows = [_row(column, short[column.name], choices) for column in report.columns]
    # A new editor loses its scroll position, so it is kept for as long as it tells the truth.
    if _edits(widget_key("columns", "table"), rows):
        renew("columns")
    key, config = widget_key("columns", "table"), st.column_config

    def take_edits() -> None:
        changed = choices
        for field, row, value in _edits(key, rows):
            try:
                changed = _EDITS[field](changed, report, report.columns[row], value)
            except InputError as error:
                toast_refusal(error)
        bench.choose(changed)

    hint = "Double-click a name to rename its column, or a kind to change it."
    if len(rows) > _MOST_ROWS:
        hint += f" Scroll down the table for all {len(rows):,}."
    st.caption(hint)
    longest = max(map(len, short.values()))
    st.data_editor(
        pd.DataFrame(rows),
        key=key,
        on_change=bench.for_this_table(take_edits),
        hide_index=True,
        placeholder="",
        height=round(35 * min(len(rows), _MOST_ROWS + 0.5)) + 38,
        disabled=[name for name in rows[0] if name not in _EDITS],
        column_config={
            "Column": config.TextColumn(pinned=True, width=min(max(24 + 7 * longest, 95), 260)),
            "Use": config.CheckboxColumn(width=62),
            "Kind": config.SelectboxColumn(width=95, options=list(choosing.KIND_LABELS.values())),
            "Log": config.CheckboxColumn(width=62, help="Analyse the natural logarithm."),
            "Computed": config.CheckboxColumn(width=95, help="By a formula, from other columns.")
            if report.formulas or any(row["Computed"] for row in rows)
            else None,
            "Distribution": config.BarChartColumn(width=130, y_min=0, color=BLUE),
            "Missing": config.NumberColumn(width=75, format="localized"),
            "Values": config.TextColumn(width=220),
        },
    )


def _edits(key: str, rows: list[dict[str, Any]]) -> list[tuple[str, int, Any]]:
    """The editor reports all edits since it was made. These are the ones that `rows` lacks."""
    edited = st.session_state.get(key, {}).get("edited_rows", {})
    return [
        (field, int(row), cells[field])
        for field in _EDITS
        for row, cells in edited.items()
        if field in cells and int(row) < len(rows) and cells[field] != rows[int(row)][field]
    ]


def _order(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """The order of one column's labels. A yes/no column's last label is its yes."""
    ordered = {
        column.name: column
        for kind in ("ordered", "binary")
        for column in report.columns
        if column.used and column.used_as == kind and column.labels
    }
    if not ordered:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        menu = widget_key("reading", "order-of")  # which starts afresh with each table
        short = short_names(ordered)
        name = st.selectbox(
            "The order of", short, format_func=short.__getitem__, key=menu, width=220
        )
        column = ordered[name]
        key = widget_key("choices", f"order-{list(ordered).index(column.name)}")

        def take_order() -> None:
            if len(st.session_state[key]) == len(column.labels):
                bench.choose(choosing.with_order(choices, column, st.session_state[key]))

        picked = st.multiselect(
            "From lowest to highest" if column.used_as == "ordered" else "No, then yes",
            column.labels,
            default=column.labels,
            key=key,
            on_change=bench.for_this_table(take_order),
            help="Remove a label and pick it again to put it last.",
        )
        reverse = choosing.with_order(choices, column, column.labels[::-1])
        st.button("Reverse the order", on_click=bench.choose, args=(reverse,))
    if len(picked) < len(column.labels):
        st.caption("Pick the remaining labels. The order changes once all are placed.")


def _wholesale(bench: Workbench, choices: Choices, report: TableReport) -> None:
    usable = [column.name for column in report.columns if column.can_use]
    if len(usable) > MAX_COLUMNS // 10:
        st.multiselect(
            f"Or use only these, chosen by name (at most {MAX_COLUMNS})",
            usable,
            default=[name for name in choices.columns or () if name in usable],
            **bench.control("picker", choosing.with_only),
        )
    codes = {code_label(code): code for code in choosing.applied_codes(choices, report)}

    def with_codes(now: Choices, typed: list[str]) -> Choices:
        for label in codes.keys() - set(typed):
            now = choosing.with_code(now, report, codes[label], ())
        for code in [label for label in typed if label not in codes]:
            now = choosing.with_code(now, report, code, (each.name for each in report.columns))
        return now

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Values that mean “missing”",
            list(codes),
            default=list(codes),
            accept_new_options=True,
            placeholder="Type one, such as -999",
            width=320,
            **bench.control("missing", with_codes),
        )
        nothing = replace(choices, columns=(), cause_only=(), exclude=(), outcome=None)
        st.button("Untick all", on_click=bench.choose, args=(nothing,))
        start = bench.preselection or Choices()
        st.button(
            "Undo my choices", disabled=choices == start, on_click=bench.choose, args=(start,)
        )
