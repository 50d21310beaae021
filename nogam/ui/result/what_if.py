"""The tab that changes some variables by hand, in all rows or a segment, and shows what follows."""

from __future__ import annotations

import math

import pandas as pd
import streamlit as st

from nogam.errors import InputError
from nogam.estimation.answers import Drivers, WhatIf
from nogam.estimation.scenarios import Scenario, shown
from nogam.figures.diagnostics import what_if_columns, what_if_figure
from nogam.formats import write_table
from nogam.result import Result
from nogam.sentences.summary import leading
from nogam.ui.jobs import background
from nogam.ui.result.segment import choose_segment, named_row, quantiles, unlabelled
from nogam.ui.result.store import control, gather, job_key, known
from nogam.ui.result.work import answer_what_if
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.page import refuse, show_notes
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted

_ACROSS, _MOST_SHOWN = 3, 9
_WAYS = {"to": "Set to", "shift": "Shift by", "percent": "Change by %"}


def what_if_panel(result: Result, slot: str, drivers: Drivers | None = None) -> None:
    """Ask, and see each descendant shift. It starts from the largest of the `drivers`."""
    st.markdown("Change one or more variables by hand, and see how all that follows them shifts.")
    outcome = drivers.outcome if drivers else result.outcome
    scenario = _scenario(result, slot, drivers)
    known(result).what_if = None
    if not scenario.changed:
        return
    checks, key = gather(result, slot).checks, job_key(slot, "what-if")
    asked = result, checks, scenario, outcome
    try:
        answer = background.compute(key, asked, "Following the change", answer_what_if, *asked)
    except InputError as error:
        refuse(error)
        return
    known(result).what_if = scenario
    st.subheader(f"If {markdown_text(scenario)}", anchor=False)
    if scenario.where:
        st.caption(f"The segment has {counted(answer.rows, 'row')}.")
    for caution in answer.cautions:
        st.warning(markdown_text(caution), icon=":material/warning:")
    _show_shifts(answer, slot, outcome)
    show_notes(answer.notes)


def _scenario(result: Result, slot: str, drivers: Drivers | None) -> Scenario:
    graph, scenario = result.graph, Scenario()
    ranked = {each.name: each.after for each in leading(drivers)} if drivers else {}
    first = [*ranked, *(name for name in result.order if graph.succ[name]), *result.order][0]
    changes, segment = st.columns([3, 2], gap="medium")
    with changes:
        keys = control(slot, "change")
        st.session_state.setdefault(keys["key"], [first])
        for name in st.multiselect("Change", list(result.data), select_all=False, **keys):
            with named_row(name):
                way, value = _change(result, slot, name, ranked.get(name))
            getattr(scenario, way)[name] = value
    with segment:
        scenario.where.update(choose_segment(result, slot, list(result.data), "what-if"))
    return scenario


def _change(result: Result, slot: str, name: str, after: object) -> tuple[str, float | str]:
    """One of _WAYS, and its value. A driver with labels starts at its label `after`."""
    text = markdown_text(name)
    if labels := result.categories.get(name):
        keys = unlabelled(slot, f"label-of-{name}")
        index = labels.index(after) if after in labels else len(labels) - 1
        return "to", st.selectbox(f"Set {text} to", labels, index, width=308, **keys)
    keys = unlabelled(slot, f"way-{name}")
    way = st.selectbox(f"How {text} changes", _WAYS, 0, _WAYS.__getitem__, width=150, **keys)
    low, lower, upper, high = quantiles(result, name, [0, 0.25, 0.75, 1])
    places = 1 - math.floor(math.log10(upper - lower or high - low or 1.0))
    if result.kinds.get(name) in ("count", "ordered") and lower % 1 == upper % 1 == 0:
        places = min(places, 0)
    step = 10.0**-places
    start = {"to": min(max(round(upper, places), low), high), "percent": 10.0}
    value = st.number_input(
        f"{_WAYS[way]}: {text}",
        value=start.get(way, round(upper - lower, places) or step),
        step=5.0 if way == "percent" else step,
        format="%.10g",
        width=150,
        **unlabelled(slot, f"{way}-{name}"),
    )
    st.caption(f"Observed: {shown(low)} to {shown(high)}", width="content")
    return way, value


def _show_shifts(answer: WhatIf, slot: str, outcome: str | None) -> None:
    """A card a descendant: the outcome, then the largest shifts for their spread."""
    table, columns = answer.table().set_index("variable"), what_if_columns(answer)
    spread = table["sd_before"].mask(table.index.isin(list(answer.shares)), 0.5)
    size = (table["shift"] / spread).abs().fillna(0)
    largest = {name: size[each].idxmax() for name, each in columns.items()}
    names = sorted(columns, key=lambda name: (name != outcome, -size[largest[name]]))[:_MOST_SHOWN]
    for index, name in enumerate(names):
        if index % _ACROSS == 0:
            places = st.columns(_ACROSS)
        with places[index % _ACROSS].container(border=True, gap="xsmall"):
            _shift_in_words(name, table.loc[largest[name]], answer.shares.get(largest[name]))
            figure = what_if_figure(answer, [name])
            show_chart(figure, f"{slot}-shift-{index}", "Its distribution before and after")
    if len(columns) > len(names):
        st.caption(f"These are the {len(names)} largest shifts of {len(columns)}.")
    if names:
        st.download_button(
            "Download every shift",
            write_table(answer.table()),
            "what-if.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )


def _shift_in_words(name: str, row: pd.Series, share: tuple[str, str] | None) -> None:
    places = max(2 - math.floor(math.log10(row["sd_before"] if row["sd_before"] > 0 else 1)), 0)
    measure, form, factor, unit = "mean", f",.{places}f", 1, ""
    if share is not None:
        measure, form, factor, unit, places = markdown_text(share[1]), ".1%", 100, " points", 1
    st.markdown(
        f"**{markdown_text(name)}**: {measure} {row['mean_before']:{form}} → "
        f"**{row['mean_after']:{form}}**"
    )
    shift, low, high = (
        f"{factor * row[each]:+,.{places}f}" for each in ("shift", "shift_low", "shift_high")
    )
    st.caption(f"Shift {shift}{unit} (95%: {low} to {high})")
