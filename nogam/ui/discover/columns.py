"""The columns step: what is used, what needs an answer, and remedies that take one click."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import streamlit as st

from nogam.errors import InputError
from nogam.tables import Choices, TableReport
from nogam.ui.discover import choosing
from nogam.ui.discover.column_table import code_label, column_table, wants_log
from nogam.ui.widgets.page import refuse, show_notes
from nogam.ui.widgets.state import Workbench
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined, listed

_MOST_IN_SIGHT = 3


def columns_step(bench: Workbench) -> None:
    """What needs the visitor's eye is in sight, and the table is folded away."""
    selection = bench.selection
    if selection is None:
        st.caption("Waiting for a table that can be read.")
        return
    try:
        with st.container():
            choices, report = selection.choices, selection.report
    except InputError as error:
        refuse(error)
        if selection.choices != Choices():
            st.button("Undo my choices", on_click=bench.choose, args=(Choices(),))
        return
    used = sum(column.used for column in report.columns)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"Using **{used:,} of {counted(len(report.columns), 'column')}** and "
            f"**{report.rows_used:,} of {counted(report.rows_read, 'row')}**.",
            width="content",
        )
        _remedies(bench, choices, report)
    said = {*report.suggestions, *selection.table.notes}
    notes = [note for note in report.notes if note not in said]
    in_sight = choices.group or choices.steps_back  # they then say how the rows were paired
    with st.container(gap="xsmall"):
        if in_sight:
            show_notes(notes)
        elif facts := _facts(report):
            st.caption(markdown_text(" ".join(facts)))
        _formulas(bench, choices, report)
        if report.problem:
            refuse(InputError(report.problem))
    with st.expander("See and choose the columns", type="compact", key="column-table"):
        with st.container():
            show_notes([] if in_sight else notes)
        column_table(bench, choices, report)


def _facts(report: TableReport) -> list[str]:
    """What the notes say at length."""
    used = [column for column in report.columns if column.used]
    facts = [
        f"{fact}: {listed(names)}."
        for fact, names in {
            "Left out": [column.name for column in report.columns if not column.used],
            "Computed from others": [column.name for column in used if column.derived_from],
            "Blank where they do not apply": [column.name for column in used if column.gate],
            "Ordered": [column.name for column in used if column.used_as == "ordered"],
        }.items()
        if names
    ]
    if gaps := report.rows_used - report.rows_complete:
        facts.append(f"Rows with gaps are kept: {gaps:,}.")
    return facts


def _remedies(bench: Workbench, choices: Choices, report: TableReport) -> None:
    suspects = defaultdict(list)
    for column in report.columns:
        for code in column.missing_codes:
            suspects[code].append(column.name)
    few = len(suspects) <= _MOST_IN_SIGHT
    for codes in [[code] for code in suspects] if few else [list(suspects)]:
        names = list(dict.fromkeys(name for code in codes for name in suspects[code]))
        what = joined(map(code_label, codes))
        st.button(
            markdown_text(f"Treat {what} as missing in {counted(len(names), 'column')}"),
            icon=":material/healing:",
            help=markdown_text(f"In {listed(names)}."),
            on_click=bench.choose,
            args=(choosing.with_likely_codes(choices, report, codes),),
        )
    skewed = [each.name for each in report.columns if wants_log(each)]
    if skewed:
        st.button(
            f"Take the logarithm of {counted(len(skewed), 'skewed column')}",
            icon=":material/functions:",
            on_click=bench.choose,
            args=(replace(choices, log=[*choices.log, *skewed]),),
        )


def _formulas(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """Ask which column of a formula is the computed one, a few formulas at a time."""
    for number, names in enumerate(report.formulas[:_MOST_IN_SIGHT]):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("A formula ties these columns. **Which was computed?**", width="content")
            for place, name in enumerate(names):
                st.button(
                    markdown_text(name),
                    key=f"formula-{number}-{place}",
                    on_click=bench.choose,
                    args=(replace(choices, derived=[*choices.derived, name]),),
                )
