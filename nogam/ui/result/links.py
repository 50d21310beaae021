"""The links as a table, and the card of one link: its checks, its curve and its corrections."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from nogam.diagnostics.links import BASES, MEANINGS, NAMES, link_kind
from nogam.diagnostics.marks import Diagnostics
from nogam.errors import InputError
from nogam.figures.diagnostics import can_adjust, curve_figure
from nogam.figures.drawing import SIGNS, Marks, links_of, percent
from nogam.figures.layout import Edge, variable_of
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.result.correcting import link_buttons
from nogam.ui.result.graph import SORTINGS, View, viewpoint
from nogam.ui.result.store import control, gather, job_key, setting
from nogam.ui.result.tables import show_table
from nogam.ui.result.work import fit_curve
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.page import refuse, scroll_to
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_MARKS = ["confidence", "strength", "frequency", "truth"]
_SIGNS = {**SIGNS, "turns": "turns"}
_SHARES = {
    "Confidence": "Confidence: the chance that the link is direct and points this way.",
    "Strength": "Strength: how much it explains of what the other causes do not.",
    "Found": "Found: how often resamples drew it.",
}


def link_table(view: View, slot: str) -> None:
    """The links in view, or those of the selected variable."""
    selected, lagged = viewpoint(slot).selected, view.layout.lagged
    rows = [
        (*edge, *_words(marks), *map(marks.get, _MARKS))
        for edge, marks in links_of(view.graph, view.comparison).items()
        if not isinstance(selected, str) or selected in (variable_of(end, lagged) for end in edge)
    ]
    if not rows:
        st.info("There are no links to list here.", icon=":material/info:")
        return
    columns = ["Cause", "Effect", "Link", "Direction from", "Sign", *_SHARES, "Truth"]
    first = setting(slot, "sort", SORTINGS[0])
    table = pd.DataFrame(rows, columns=columns).sort_values("Strength", ascending=False)
    table = table.sort_values(first, ascending=first in columns[:2], kind="stable")
    shares = {name: table[name].map(percent, na_action="ignore") for name in _SHARES}
    show_table(table.assign(**shares), f"{slot}-links", "Links")
    st.caption(" ".join(words for name, words in _SHARES.items() if table[name].notna().any()))


def link_card(result: Result, slot: str, edge: Edge | None) -> None:
    """What is known about the link that is picked, the buttons that correct it, and its curve."""
    key = f"{slot}-curve"
    before, st.session_state[f"{key}-before"] = st.session_state.get(f"{key}-before"), edge
    if edge is None:
        return
    diagnostics = gather(result, slot)
    marks = diagnostics.mark(result).graph.edges[edge]
    cause, effect = map(markdown_text, edge)
    with st.container(border=True, key=key, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.subheader(f"{cause} → {effect}", anchor=False)
            close = viewpoint(slot).select
            st.button(
                "Close", type="tertiary", on_click=close, args=(None,), icon=":material/close:"
            )
        if kind := _kind(marks):
            sure = f", confidence {percent(marks['confidence'])}" if "confidence" in marks else ""
            verdict = markdown_text(_verdict(diagnostics, edge, marks))
            st.markdown(f"**{kind.capitalize()}{sure}.** {verdict}")
        link_buttons(result, slot, edge)
        _curve(result, slot, edge)
        _cautions(diagnostics, edge)
    if edge != before:
        scroll_to(key)


def _kind(marks: Marks) -> str | None:
    return NAMES[link_kind(marks)] if "undecided" in marks else None


def _words(marks: Marks) -> tuple[str | None, str | None, str | None]:
    """The link's kind, the basis of its direction and its sign, where they are known."""
    return _kind(marks), BASES.get(marks.get("basis", "")), _SIGNS.get(marks.get("sign", ""))


def _verdict(diagnostics: Diagnostics, edge: Edge, marks: Marks) -> str:
    """Why the link is of its kind, and what its direction rests on."""
    if diagnostics.checks is None:
        return MEANINGS[link_kind(marks)]
    link = next(each for each in diagnostics.checks.edges if (each.source, each.target) == edge)
    return f"{link.finding} {link.advice}" if link.undecided else link.finding


def _curve(result: Result, slot: str, edge: Edge) -> None:
    key, stamp = job_key(slot, "curve"), (result, edge)
    try:
        curve = background.compute(key, stamp, "Fitting the curve", fit_curve, result, *edge)
    except InputError as error:
        refuse(error)
        return
    picture = st.container()
    cause, effect = map(markdown_text, edge)
    measure = "The average of" if curve.label is None else "The chances of"
    others = joined(map(markdown_text, curve.others))
    held = f", allowing for {others}" if others else ""
    notes = " ".join(map(markdown_text, curve.notes))
    if others and curve.label is not None and not curve.shares:
        notes = f"The dots do not allow for them. {notes}"
    st.caption(f"{measure} **{effect}** as **{cause}** varies{held}. {notes}")
    adjusted = can_adjust(curve) and st.toggle(
        "Allow for the other causes in the dots too", True, **control(slot, "adjusted")
    )
    with picture:
        figure = curve_figure(curve, adjusted=adjusted)
        show_chart(figure, f"{slot}-curve-chart", "The link's fitted curve over the data")


def _cautions(diagnostics: Diagnostics, edge: Edge) -> None:
    sentences = []
    if diagnostics.checks is not None:
        noise = next(each for each in diagnostics.checks.variables if each.name == edge[1])
        if noise.failed:
            sentences += [noise.finding, noise.advice]
    if diagnostics.stability is not None:
        shares = diagnostics.stability.frequency
        sentences.append(
            f"Resamples found it {shares.at[edge]:.0%} of the time, "
            f"and its reverse {shares.at[edge[::-1]]:.0%}."
        )
    if sentences:
        st.caption(markdown_text(" ".join(sentences)))
