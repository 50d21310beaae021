"""Tell the graph what you know: the board, a link's buttons, questions, and what came of it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import streamlit as st

from nogam.diagnostics.records import Checks
from nogam.figures.layout import Edge
from nogam.result import Result
from nogam.suggestions.leaks import likely_leaks
from nogam.ui.board.component import show_board
from nogam.ui.board.leaks import leak_question
from nogam.ui.jobs import background
from nogam.ui.result.graph import viewpoint
from nogam.ui.visit import remembered
from nogam.ui.widgets.corrections import can_correct, correct, last_correction, run_with_order, undo
from nogam.ui.widgets.draft import RULE_VERBS
from nogam.ui.widgets.page import scroll_to
from nogam.ui.widgets.state import workbench
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_MOST_QUESTIONS = 3


def order_panel(slot: str) -> None:
    """The board, folded away, with a button that runs again. It needs the page's full width."""
    bench, job = workbench(slot), background.finished(slot)
    if bench is None or bench.selection is None or job is None or not can_correct(slot):
        return
    panel = st.expander(
        "Change what comes first",
        type="compact",
        key=remembered(f"{slot}-order"),
        on_change="rerun",
    )
    with panel:
        if not panel.open or not bench.selection.inspect():
            return
        show_board(bench, "result")
        same_choices = bench.selection.choices == job.stamp.selection.choices
        unchanged = same_choices and bench.draft.says(job.stamp.knowledge)
        waiting = unchanged or bench.proposal is not None or background.running(slot)
        if st.button("Run again with this order", type="primary", disabled=waiting):
            run_with_order(slot)
            st.session_state[f"{slot}-reordered"] = True
            st.rerun()
        if st.session_state.pop(f"{slot}-reordered", False):
            scroll_to(f"{slot}-outcome")  # the new answer comes above the board


def leak_buttons(result: Result, slot: str) -> None:
    """Ask about the columns that all but give the outcome away. An answer runs again at once."""
    bench = workbench(slot)
    if bench is None or bench.selection is None or not can_correct(slot):
        return
    if result.outcome is None or result.outcome != bench.selection.choices.outcome:
        return
    if leak_question(bench, likely_leaks(result, result.knowledge), result.outcome, "result"):
        run_with_order(slot)
        st.rerun()


def link_buttons(result: Result, slot: str, edge: Edge) -> None:
    """Confirm, reverse or remove `edge`."""
    if not can_correct(slot):
        return
    with st.container(horizontal=True, gap="xsmall"):
        _button(result, slot, "Confirm", "required", edge, icon=":material/check:")
        _button(result, slot, "Reverse", "required", edge[::-1], icon=":material/swap_horiz:")
        _button(result, slot, "Remove the link", "unlinked", edge, icon=":material/link_off:")


def questions_panel(result: Result, checks: Checks | None, slot: str, key: str = "") -> None:
    """Ask the direction of the checks' first open pairs. `key` tells a page's panels apart."""
    if checks is None or not checks.questions or not can_correct(slot):
        return
    with st.container(border=True, gap="xsmall", key=f"{slot}-questions{key}"):
        st.markdown("**Which comes first?**")
        for pair in checks.questions[:_MOST_QUESTIONS]:
            with st.container(horizontal=True, gap="xsmall", wrap=False):
                for edge in (pair, pair[::-1]):
                    label = " → ".join(map(markdown_text, edge))
                    _button(result, slot, label, "required", edge, key, width="stretch", wrap=True)
                _button(result, slot, "No link", "unlinked", pair, key)


def correction_line(result: Result, slot: str, changes: Mapping[Edge, str] | None) -> None:
    """The last correction with its Undo, and the `changes` since the result before, if any."""
    rule, sentences = last_correction(slot), []
    if rule is not None:
        cause, effect = (f"**{markdown_text(name)}**" for name in rule[1:])
        sentences.append(f"Added to your knowledge: {cause} {RULE_VERBS[rule[0]]} {effect}.")
        lagged = result.design.lagged
        if lagged and rule[0] == "unlinked" and not lagged.keys() & rule[1:]:
            sentences.append("That holds at every lag.")
    if changes:
        said = (f"{cause} → {effect} ({how})" for (cause, effect), how in changes.items())
        sentences.append(f"Changed: {markdown_text(joined(said, 4))}.")
    elif rule is not None and changes is not None:
        sentences.append("No link changed.")
    if not sentences:
        return
    busy = background.running(slot)
    look: dict[str, Any] = {"vertical_alignment": "center", "wrap": False, "gap": "xsmall"}
    with st.container(horizontal=True, **look):
        icon = "spinner" if busy else ":material/edit:"
        st.info(" ".join([*sentences, "Running again."] if busy else sentences), icon=icon)
        if rule is not None:
            st.button("Undo", icon=":material/undo:", on_click=undo, args=(slot,))
    if st.session_state.pop(f"{slot}-corrected", False):
        scroll_to(f"{slot}-picture", "nearest")


def _button(
    result: Result, slot: str, label: str, kind: str, edge: Edge, panel: str = "", **look: Any
) -> None:
    def apply() -> None:
        viewpoint(slot).select(None)
        correct(slot, kind, *edge)
        st.session_state[f"{slot}-corrected"] = True

    obstacle = _obstacle(result, edge) if kind == "required" else None
    key = f"{slot}-rule-{(label, kind, edge, panel)}"
    st.button(label, key, obstacle, apply, disabled=obstacle is not None, **look)


def _obstacle(result: Result, edge: Edge) -> str | None:
    """Why the choices of columns rule out `edge`, if they do."""
    cause, effect = edge
    if effect in result.design.lagged:
        return "The present cannot cause the past."
    if effect in result.cause_only:
        return f"You chose that nothing in the table causes {markdown_text(effect)}."
    later = result.knowledge.after(result.outcome) if result.knowledge else ()
    if cause == result.outcome and effect not in later:
        return f"First move {markdown_text(effect)} after the outcome on the board."
    if effect == result.outcome and cause in later:
        return f"On the board, {markdown_text(cause)} comes after the outcome."
    return None
