"""The question about columns that all but give the outcome away, answered with one click."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from nogam.errors import InputError
from nogam.suggestions.leaks import unsettled
from nogam.ui.board import lanes
from nogam.ui.board.component import Place
from nogam.ui.widgets.state import Workbench, renew
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_MOST_AT_ONCE = 3


def leak_question(bench: Workbench, names: Sequence[str], outcome: str, place: Place) -> bool:
    """Ask whether the columns `names` follow the outcome. True once the draft has the answer."""
    try:
        names = unsettled(names, outcome, bench.draft.knowledge())[:_MOST_AT_ONCE]
    except InputError:  # the contradiction is to be mended first
        return False
    if not names or bench.proposal is not None:
        return False
    columns = joined(f"**{markdown_text(name)}**" for name in names)
    verb, question = ("give", "Do they") if len(names) > 1 else ("gives", "Does it")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            f":orange[:material/help:] {columns} all but {verb} away **{markdown_text(outcome)}**. "
            f"{question} come after it?",
            width="content",
            help="A result of the outcome, such as a refund, would pass for its main cause and "
            "hide the real ones.",
        )
        after = st.button("Yes, after it", f"leak-after-{place}")
        before = st.button("No, before it", f"leak-before-{place}")
    if after:
        bench.draft = lanes.with_after(bench.order, outcome, names).draft
    elif before:
        rules = [("forbidden", outcome, name) for name in names]
        bench.draft = replace(bench.draft, rules=[*bench.draft.rules, *rules])
    if after or before:
        renew("knowledge")
    return after or before
