"""Fill the board from a language model: the server's own, or any assistant by copy and paste."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import streamlit as st

from nogam.errors import InputError
from nogam.suggesting import Suggestion, from_reply, prompt_for
from nogam.suggestions.client import configured
from nogam.suggestions.prompt import MAX_ABOUT
from nogam.ui.board import lanes
from nogam.ui.board.tasks import ask_model
from nogam.ui.jobs import background
from nogam.ui.visit import remembered
from nogam.ui.widgets.draft import Proposal
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.state import Selection, Workbench, renew, widget_key
from nogam.ui.widgets.text import markdown_text

_JOB = "suggestion"
_PASTE, _REPLY = "Ask any AI assistant", "Paste its reply"
_COPY_SCRIPT, _COPY_STYLE = (
    Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("copy.js", "copy.css")
)


def model_buttons(bench: Workbench) -> None:
    """Both ways to a suggestion, side by side. Nothing is sent until a button is pressed."""
    assert bench.selection is not None
    endpoint, prompt = configured(), None
    names = [column.name for column in bench.selection.report.columns if column.used]
    with st.container(horizontal=True, width="content", gap="xsmall"):
        if endpoint is not None:
            prompt = _prompt(bench.selection, width=250)
            if st.button(
                markdown_text(f"Ask {endpoint.model}"),
                icon=":material/auto_awesome:",
                help=f"Sends the columns' names and kinds, never a cell. **{_PASTE}** shows it.",
                disabled=background.running(_JOB),
            ):
                background.start(_JOB, ask_model, prompt, names, stamp=_subject(bench))
        with st.popover(_PASTE, icon=":material/content_paste:", key=widget_key("reply", "panel")):
            _copy_and_paste(bench, prompt or _prompt(bench.selection, width="stretch"), names)


def await_model(bench: Workbench) -> None:
    """Show the wait for the server's model or its failure, and put its reply on the board."""
    asked = background.pending(_JOB) or background.finished(_JOB)
    if asked is not None and asked.stamp != _subject(bench):
        background.forget(_JOB)
    if (job := background.watch(_JOB)) is not None:
        _propose(bench, job.value)


def _prompt(selection: Selection, width: int | Literal["stretch"]) -> str:
    """Ask for a sentence on the table, and return the prompt that holds it."""
    about = st.text_input(
        "What is the table about?",
        max_chars=MAX_ABOUT,
        key=remembered(widget_key("about")),
        placeholder="What is the table about? (optional)",
        label_visibility="collapsed",
        width=width,
        persist_state="session",
    )
    return prompt_for(selection.table.data, selection.report, selection.choices.outcome, about)


def _subject(bench: Workbench) -> object:
    """A reply to a question about another table, or under other names, is of no use."""
    return bench.source.identity, bench.selection and bench.selection.choices.rename


def _copy_and_paste(bench: Workbench, prompt: str, names: list[str]) -> None:
    st.markdown("**1. Copy this into the assistant.** It holds none of the table's values.")
    st.components.v2.component(
        "nogam_copy",
        html='<textarea readonly aria-label="The prompt"></textarea><button></button>',
        js=_COPY_SCRIPT,
        css=_COPY_STYLE,
    )(data={"text": prompt, "label": "Copy the prompt"}, key="prompt")
    with st.form(widget_key("reply", "form"), border=False):
        st.markdown(f"**2. {_REPLY}.**")
        reply = st.text_area(_REPLY, key=widget_key("reply"), label_visibility="collapsed")
        if st.form_submit_button("Show it on the board", type="primary"):
            try:
                _propose(bench, from_reply(reply, prompt, names))
            except InputError as error:
                refuse(error)


def _propose(bench: Workbench, suggestion: Suggestion) -> None:
    assert bench.selection is not None
    outcome = bench.selection.choices.outcome
    order = lanes.with_suggestion(bench.order, suggestion.knowledge, outcome)
    bench.proposal = Proposal(order, suggestion.notes)
    background.forget(_JOB)
    renew("knowledge", "reply")
    st.rerun()
