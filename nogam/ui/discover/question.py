"""The question step: the outcome, how the rows came about, and what comes first."""

from __future__ import annotations

import streamlit as st

from nogam.ui.board.component import take_edits
from nogam.ui.discover import design
from nogam.ui.discover.ordering import order_step
from nogam.ui.widgets.state import Workbench


def question_step(bench: Workbench) -> None:
    """Ask what the visitor wants to know, and what they know. Every answer is optional."""
    with st.container():  # for the message while a worker looks at the columns
        if bench.selection is None or not bench.selection.inspect():
            return
        take_edits(bench)
        if not bench.selection.inspect():  # an edit of the first lane makes a new selection
            return
    choices, report = bench.selection.choices, bench.selection.report
    outcome, chance = st.columns(2, gap="medium")
    with outcome:
        design.role_menu(
            bench,
            "outcome",
            "Which outcome do you want to explain?",
            [column.name for column in report.columns if column.used],
            placeholder="None: just draw the graph",
            help="You get a ranking of what drives it.",
        )
    with chance:
        design.chance_menu(bench, choices, report)
    with st.container(gap="xsmall"):
        design.offers(bench, choices, report)
    with st.container(gap="xsmall"):
        order_step(bench)
    with st.container(gap="xsmall"):
        design.row_controls(bench, choices, report)
