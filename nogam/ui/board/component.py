"""The board as a Streamlit component, with the question whether a suggestion is to count.

The browser moves a chip at once, and sends its whole order as an edit with an id. It ignores what
the server draws until that id comes back as `taken`, so quick moves are never undone. An edit also
names the `edition` that it was made on, and is dropped if the server has changed the board since.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

import streamlit as st

from nogam.ui.board import lanes
from nogam.ui.discover.choosing import with_roots
from nogam.ui.visit import kept
from nogam.ui.widgets.draft import Order
from nogam.ui.widgets.state import Workbench, renew, widget_key
from nogam.ui.widgets.text import markdown_text

Place = Literal["question", "result"]

_SCRIPT, _STYLE = (
    Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("board.js", "board.css")
)


def show_board(bench: Workbench, place: Place) -> None:
    """Draw the order, or the suggestion that awaits an answer. `take_edits` must have run."""
    assert bench.selection is not None
    with st.container():
        if bench.proposal is not None:
            _offer(bench, place)
    choices, order = bench.selection.choices, _shown(bench)
    used = {column.name for column in bench.selection.report.columns if column.used}
    used |= set(bench.selection.outline.data.columns)
    names = _chips(bench)
    notes = [(name, "not in use") for name in names if name not in used]
    notes += [(name, "by chance") for name in choices.randomised if name in used]
    st.components.v2.component("nogam_board", js=_SCRIPT, css=_STYLE)(
        data={
            "edition": _edition(bench),
            "taken": kept().get(f"board-{place}"),
            "columns": names,
            "notes": notes,
            "outcome": choices.outcome,
            "order": lanes.to_page(order, choices.outcome),
            "proposed": bench.proposal is not None,
        },
        key=f"board-{place}",
        on_edit_change=lambda: None,
    )


def take_edits(bench: Workbench) -> None:
    """Apply what was moved on either board. It is no callback, since one can be broken off."""
    for place in get_args(Place):
        key = f"board-{place}"
        edit = (st.session_state.get(key) or {}).get("edit")
        if not edit or edit["id"] == kept().get(key) or bench.selection is None:
            continue
        if edit["edition"] == _edition(bench):
            outcome = bench.selection.choices.outcome
            order = lanes.from_page(edit["order"], _shown(bench), outcome, set(_chips(bench)))
            if bench.proposal is None:
                set_order(bench, order)
            else:
                bench.proposal = replace(bench.proposal, order=order)
        kept()[key] = edit["id"]


def set_order(bench: Workbench, order: Order) -> None:
    """Let `order` count from the next run on."""
    assert bench.selection is not None
    choices = bench.selection.choices
    if set(order.first) != set(choices.cause_only):
        bench.choose(with_roots(choices, bench.selection.report, order.first))
    bench.draft = replace(order.draft, rules=bench.draft.rules)


def _shown(bench: Workbench) -> Order:
    return bench.order if bench.proposal is None else bench.proposal.order


def _edition(bench: Workbench) -> str:
    return widget_key("knowledge", bench.selection and bench.selection.choices.outcome)


def _chips(bench: Workbench) -> list[str]:
    """The columns in use, and any other name that the order speaks of, so that none is hidden."""
    assert bench.selection is not None
    order, outcome = _shown(bench), bench.selection.choices.outcome
    used = [column.name for column in bench.selection.report.columns if column.used]
    placed = [name for tier in order.draft.tiers for name in tier.members]
    return [name for name in dict.fromkeys([*used, *order.first, *placed]) if name != outcome]


def _offer(bench: Workbench, place: Place) -> None:
    assert bench.proposal is not None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "**This is the model's suggestion.** Move what is wrong. It counts once you use it.",
            width="content",
        )
        use = st.button("Use this order", f"use-order-{place}", type="primary")
        discard = st.button("Discard", f"discard-order-{place}")
    if bench.proposal.notes:
        st.caption(markdown_text(" ".join(bench.proposal.notes)))
    if use:
        order = bench.proposal.order
        outcome = bench.selection and bench.selection.choices.outcome
        set_order(bench, replace(order, first=tuple(n for n in order.first if n != outcome)))
    if use or discard:
        bench.proposal = None
        renew("knowledge")
        st.rerun()
