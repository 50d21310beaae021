"""One arrow's curve under the graph, and the tab that sets a variable to a value."""

from __future__ import annotations

import math

import streamlit as st

from nogam.errors import InputError
from nogam.evidence import Effects, Evidence, WhatIf
from nogam.figures.evidence import curve_figure, what_if_figure
from nogam.figures.layout import Edge
from nogam.formats import write_table
from nogam.result import Result
from nogam.ui.result.evidence.checks import show_finding
from nogam.ui.result.evidence.store import control_key, fitted_model, gather, keep_what_if
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.page import refuse, show_notes
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_ACROSS, _MOST_SHOWN = 3, 9


def edge_panel(result: Result, slot: str, edge: Edge | None) -> None:
    """The curve of the clicked `edge`, or of one chosen here, and the evidence for it."""
    edges = sorted(result.graph.edges, key=lambda e: -result.graph.edges[e].get("strength", 0))
    if not edges:
        return
    key = control_key(slot, "edge")
    if edge != st.session_state.get(f"{key}-clicked"):
        st.session_state[f"{key}-clicked"] = edge
        st.session_state[key] = None if edge is None else edges.index(edge)
    position = st.selectbox(
        "An arrow's curve",
        range(len(edges)),
        index=None,
        format_func=lambda index: " → ".join(edges[index]),
        placeholder="Click an arrow, or choose one",
        key=key,
        width=360,
        persist_state="session",
    )
    if position is None:
        return
    cause, effect = edges[position]
    with st.spinner("Fitting the curve"):
        curve = fitted_model(result, slot).curve(cause, effect)
    picture, words = st.container(key=f"{slot}-curve").columns([3, 2], gap="medium")
    with words:
        sentence = f"The mean of **{markdown_text(effect)}** as **{markdown_text(cause)}** varies"
        adjusted = True
        if curve.others:
            others = joined(map(markdown_text, curve.others))
            st.markdown(f"{sentence}, with {others} left as observed.")
            adjusted = st.toggle("Take the other parents' part out of the rows", True)
        else:
            st.markdown(f"{sentence}.")
        _edge_evidence(gather(result, slot), cause, effect)
        for note in curve.notes:
            st.caption(markdown_text(note))
    with picture:
        figure = curve_figure(curve, adjusted=adjusted)
        show_chart(figure, f"{slot}-curve-chart", "The arrow's fitted curve over the data")


def what_if_panel(result: Result, slot: str) -> None:
    """Choose a variable and a value, and see each descendant's distribution shift."""
    causes = [name for name in result.order if result.graph.succ[name]]
    if not causes:
        st.info("The graph has no arrows, so setting one variable changes no other.")
        return
    st.markdown(
        "Set one variable by hand in every row, and follow the change down the arrows. "
        "The answer takes the graph as true."
    )
    with st.spinner("Following the change"):
        model = fitted_model(result, slot)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = control_key(slot, "set")
        variable = st.selectbox("Set", causes, key=key, width=260, persist_state="session")
        value = _value(result, model, variable, f"{key}-{variable}")
    try:
        with st.spinner("Following the change"):
            answer = model.what_if(variable, value)
    except InputError as error:
        refuse(error)
        return
    keep_what_if(slot, variable, value)
    for caution in answer.cautions:
        st.warning(markdown_text(caution), icon=":material/warning:")
    show_notes(answer.notes)
    _show_shifts(answer, slot)


def _edge_evidence(evidence: Evidence, cause: str, effect: str) -> None:
    if evidence.checks is not None:
        edge = next(e for e in evidence.checks.edges if (e.source, e.target) == (cause, effect))
        noise = next(each for each in evidence.checks.variables if each.name == effect)
        margin = ""
        if edge.margin is not None:
            margin = f" The margin is {edge.margin:.2f} ± {edge.error:.2f} nats a row."
        doubted = edge.undecided or edge.verdict == "doubtful"
        show_finding(edge.finding + margin, edge.advice, failed=doubted)
        show_finding(noise.finding, noise.advice, failed=noise.failed)
    if evidence.stability is not None:
        shares = evidence.stability.frequency
        st.markdown(
            f"Resamples found it **{shares.at[cause, effect]:.0%}** of the time, "
            f"and its reverse {shares.at[effect, cause]:.0%}."
        )


def _value(result: Result, model: Effects, variable: str, key: str) -> float | str:
    if labels := result.categories.get(variable):
        return st.selectbox("to", labels, key=key, width=220, persist_state="session")
    low, high = model.observed_range(variable)
    places = 1 - math.floor(math.log10(high - low or 1.0))
    value = st.number_input(
        "to",
        value=min(max(round(model.observed_quantile(variable, 0.9), places), low), high),
        step=10.0**-places,
        format=f"%.{max(places + 1, 0)}f",
        key=key,
        width=220,
        persist_state="session",
    )
    st.caption(f"Observed from {low:.4g} to {high:.4g}", width="content")
    return value


def _show_shifts(answer: WhatIf, slot: str) -> None:
    table = answer.table()
    size = (table["shift"] / table["sd_before"]).abs()
    table = table.loc[size.sort_values(ascending=False).index]
    shown = list(table.head(_MOST_SHOWN).itertuples())
    for first in range(0, len(shown), _ACROSS):
        for column, row in zip(st.columns(_ACROSS), shown[first : first + _ACROSS], strict=False):
            with column.container(border=True, gap="xsmall"):
                places = max(2 - math.floor(math.log10(row.sd_before or 1.0)), 0)
                st.markdown(
                    f"**{markdown_text(row.variable)}**: mean {row.mean_before:,.{places}f} → "
                    f"**{row.mean_after:,.{places}f}**"
                )
                st.caption(
                    f"Shift {row.shift:+,.{places}f} (95%: {row.shift_low:+,.{places}f} to "
                    f"{row.shift_high:+,.{places}f})"
                )
                figure = what_if_figure(answer, [row.variable])
                show_chart(figure, f"{slot}-shift-{row.Index}", "Its distribution before and after")
    if len(table) > len(shown):
        st.caption(f"These are the {len(shown)} largest shifts of {len(table)}.")
    with st.expander("Every shift, as a table", type="compact"):
        st.dataframe(table, hide_index=True)
        st.download_button(
            "Download the shifts",
            write_table(table),
            "what-if.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
