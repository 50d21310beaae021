"""The part of the question step that asks what comes first."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from nogam.errors import InputError
from nogam.ui.board import lanes
from nogam.ui.board.asking import await_model, model_buttons
from nogam.ui.board.component import set_order, show_board
from nogam.ui.board.leaks import leak_question
from nogam.ui.board.tasks import leaks_in
from nogam.ui.widgets.state import Workbench, renew


def order_step(bench: Workbench) -> None:
    """The board, the ways to fill it, and the question about likely leaks."""
    selection = bench.selection
    assert selection is not None
    outcome, usable = selection.choices.outcome, selection.report.problem is None
    if not any(column.used for column in selection.report.columns):
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "**What comes first?** Put causes above their effects, as far as you know.",
            width="stretch",
        )
        if bench.proposal is None and bench.draft.suggested.intersection(bench.order.first):
            _undo_preselection(bench, outcome)
        if usable:
            model_buttons(bench)
    await_model(bench)
    show_board(bench, "question")
    with st.container():
        leaks = []
        if outcome is not None and usable:
            with suppress(InputError):  # a limit of the server must not keep the run from starting
                leaks = selection.ask(leaks_in)
        if outcome is not None and leak_question(bench, leaks, outcome, "question"):
            st.rerun()


def _undo_preselection(bench: Workbench, outcome: str | None) -> None:
    if st.button(
        "Undo the preselection",
        type="tertiary",
        help="The dashed columns in the first lane were put there by their names or their design.",
    ):
        set_order(bench, lanes.without_guesses(bench.order, outcome))
        renew("knowledge")
        st.rerun()
