"""The question step: the outcome, what comes first, and how the rows belong."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from nogam.tables import Choices, TableReport
from nogam.ui.board.component import take_edits
from nogam.ui.discover.choosing import with_role
from nogam.ui.discover.ordering import order_step
from nogam.ui.widgets.state import Workbench
from nogam.ui.widgets.text import markdown_text

_MOST_LAGS = 48


def question_step(bench: Workbench) -> None:
    """Ask what the visitor wants to know, and what they know. Every answer is optional."""
    with st.container():  # for the message while a worker looks at the columns
        if bench.selection is None or not bench.selection.inspect():
            return
        take_edits(bench)
        if not bench.selection.inspect():
            return
    choices, report = bench.selection.choices, bench.selection.report
    used = [column.name for column in report.columns if column.used]
    outcome, _ = st.columns(2, gap="medium")
    with outcome:
        _role(
            bench,
            "outcome",
            "Which outcome do you want to explain?",
            used,
            placeholder="None: just draw the graph",
            help="You get a ranking of what drives it.",
        )
    with st.container(gap="xsmall"):
        order_step(bench)
    with st.container(gap="xsmall"):
        _rows(bench, choices, report)


def _role(bench: Workbench, role: str, label: str, names: list[str], **looks: Any) -> None:
    assert bench.selection is not None
    chosen = getattr(bench.selection.choices, role)
    control = bench.control(role, lambda now, name: with_role(now, role, name))
    # A widget can be cleared only if its default is None, so the value goes by the session.
    st.session_state.setdefault(control["key"], chosen)
    options = list(dict.fromkeys([*names, *filter(None, [chosen])]))
    st.selectbox(label, options, None, **control, **looks)


def _rows(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """In sight once a group or a time is chosen, and otherwise folded away."""
    offers = []
    if report.group and not choices.group:
        finding = f"**{markdown_text(report.group)}** seems to name subjects measured repeatedly."
        offers.append((finding, "Use it as the group", with_role(choices, "group", report.group)))
    if report.lags and not choices.steps_back:
        finding = "The rows seem to follow each other in time"
        finding += f", by **{markdown_text(report.time)}**." if report.time else "."
        series = replace(with_role(choices, "time", report.time), lags=report.lags)
        offers.append((finding, "Analyse as a time series", series))
    for finding, label, changed in offers:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{finding} Ignoring that can invent arrows.", width="content")
            st.button(label, icon=":material/timeline:", on_click=bench.choose, args=(changed,))
    in_force = choices.group or choices.time or choices.steps_back
    place = st if in_force else st.expander("Repeated measures or a time series", type="compact")
    with place.container(horizontal=True):
        _role(
            bench,
            "group",
            "Rows belong to the same subject by",
            [column.name for column in report.columns if column.can_group],
            placeholder="No group",
            help="Each subject's own level is taken out, and confidence counts subjects.",
            width=280,
        )
        _role(
            bench,
            "time",
            "Rows follow each other by",
            [column.name for column in report.columns if column.can_time],
            placeholder="The rows' order" if choices.steps_back else "No time",
            help="The past may cause the present, never the reverse.",
            width=240,
        )
        st.number_input(
            "Lags",
            0,
            max(_MOST_LAGS, choices.steps_back),
            choices.steps_back,
            help="How many earlier steps may act on the present.",
            width=150,
            **bench.control("lags", lambda now, lags: replace(now, lags=lags)),
        )
