"""How the rows came about: by chance or by hand, from subjects, in time, with weights or counts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from nogam.suggestions.rules import names_treatment
from nogam.tables import Choices, TableReport
from nogam.ui.discover.choosing import with_condition, with_randomised, with_role, with_targets
from nogam.ui.widgets.state import Workbench
from nogam.ui.widgets.text import markdown_text

_MOST_LAGS = 48
_WIDTH = 228


def role_menu(bench: Workbench, role: str, label: str, names: list[str], **looks: Any) -> None:
    """A menu for the one column that has `role`, which is a field of Choices."""
    assert bench.selection is not None
    control = bench.control(role, lambda now, name: with_role(now, role, name))
    _menu(label, names, getattr(bench.selection.choices, role), **control, **looks)


def chance_menu(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """Ask for the randomised columns."""
    names = [c.name for c in report.columns if c.used and c.name != choices.outcome]
    st.multiselect(
        "Was a column assigned by chance?",
        list(dict.fromkeys([*names, *choices.randomised])),
        default=choices.randomised,
        placeholder="None: no trial or A/B test",
        help="Nothing causes such a column, seen or hidden, so its effect is the most trustworthy.",
        **bench.control("randomised", with_randomised),
    )


def offers(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """What the table seems to be, each with a button that says so. None applies by itself."""
    for finding, label, changed in _findings(choices, report):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":orange[:material/help:] {finding}", width="content")
            st.button(label, on_click=bench.choose, args=(changed,))


def row_controls(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """Those in force are in sight, and the others are folded away."""
    in_force = {
        _group: choices.group,
        _time: choices.time or choices.steps_back,
        _weights: choices.weights,
        _counts: choices.counts,
        _condition: choices.intervened,
    }
    in_sight = st.container(horizontal=True)
    folded = st.expander("Repeated measures, time, weights or experiments", type="compact")
    out_of_sight = folded.container(horizontal=True)
    for control, chosen in in_force.items():
        with in_sight if chosen else out_of_sight:
            control(bench, choices, report)


def _findings(choices: Choices, report: TableReport) -> Iterator[tuple[str, str, Choices]]:
    """(a sentence in Markdown, its button's label, the choices after a click)."""

    def bold(name: str) -> str:
        return f"**{markdown_text(name)}**"

    arms = [c.name for c in report.columns if c.used and c.used_as != "number"]
    arms = [name for name in arms if names_treatment(name) and name != choices.outcome]
    if arms and not choices.randomised:
        finding = f"Was {bold(arms[0])} assigned by chance, as in a trial?"
        yield finding, "Yes, by chance", with_randomised(choices, arms[:1])
    if report.counts:
        finding = f"{bold(report.counts)} seems to say how many cases each row stands for."
        yield finding, "Use it as the counts", with_role(choices, "counts", report.counts)
    if report.weights:
        finding = f"{bold(report.weights)} seems to hold a survey's weights."
        yield finding, "Use it as the weights", with_role(choices, "weights", report.weights)
    for name in report.intervened:
        finding = f"{bold(name)} seems to say what an experiment set by hand in each row."
        yield finding, "Use it as the condition", with_condition(choices, report, name)
    risk = "Ignoring that can invent links."
    if report.group and not choices.group:
        finding = f"Many rows share a {bold(report.group)}, like visits of one person. {risk}"
        yield finding, "Use it as the group", with_role(choices, "group", report.group)
    if report.lags and not choices.steps_back and not choices.counts:
        by = f", by {bold(report.time)}" if report.time else ""
        series = replace(with_role(choices, "time", report.time), lags=report.lags)
        finding = f"The rows seem to follow each other in time{by}. {risk}"
        yield finding, "Analyse as a time series", series


def _menu(label: str, names: list[str], chosen: str | None, **options: Any) -> None:
    # A widget can be cleared only if its default is None, so the value goes by the session.
    st.session_state.setdefault(options["key"], chosen)
    st.selectbox(label, list(dict.fromkeys([*names, *filter(None, [chosen])])), None, **options)


def _group(bench: Workbench, _: Choices, report: TableReport) -> None:
    role_menu(
        bench,
        "group",
        "Rows belong together by",
        [column.name for column in report.columns if column.can_group],
        placeholder="No group",
        help="Such as a person, a shop or a region. Rows are then compared within each of them.",
        width=_WIDTH,
    )


def _time(bench: Workbench, choices: Choices, report: TableReport) -> None:
    role_menu(
        bench,
        "time",
        "Rows follow each other by",
        [column.name for column in report.columns if column.can_time],
        placeholder="The rows' order" if choices.steps_back else "No time",
        help="The past may cause the present, never the reverse.",
        width=_WIDTH,
    )
    st.number_input(
        "Lags",
        0,
        max(_MOST_LAGS, choices.steps_back),
        choices.steps_back,
        help="How many earlier steps may act on the present.",
        width=_WIDTH,
        **bench.control("lags", lambda now, lags: replace(now, lags=lags)),
    )


def _weights(bench: Workbench, _: Choices, report: TableReport) -> None:
    role_menu(
        bench,
        "weights",
        "Survey weights",
        [column.name for column in report.columns if column.can_weight],
        placeholder="No weights",
        help="The effects are then those in the weighted population. The graph ignores weights.",
        width=_WIDTH,
    )


def _counts(bench: Workbench, _: Choices, report: TableReport) -> None:
    role_menu(
        bench,
        "counts",
        "Cases that each row stands for",
        [column.name for column in report.columns if column.can_count],
        placeholder="One case a row",
        help="For a table of frequencies, where a row with 12 stands for twelve equal rows.",
        width=_WIDTH,
    )


def _condition(bench: Workbench, choices: Choices, report: TableReport) -> None:
    """The column of conditions, and for each of its labels the columns that were set by hand."""
    labels = {
        column.name: column.labels
        for column in report.columns
        if column.used_as in ("binary", "category", "ordered") and column.labels
    }
    _menu(
        "The experiment's condition",
        [*report.intervened, *labels],
        next(iter(choices.intervened), None),
        placeholder="No experiment",
        help="A column that says what was set by hand in each row. That reveals directions.",
        width=_WIDTH,
        **bench.control("condition", lambda now, name: with_condition(now, report, name)),
    )
    used = [column.name for column in report.columns if column.used]
    for condition, targets in choices.intervened.items():
        for label in dict.fromkeys([*targets, *labels.get(condition, ())]):
            chosen = targets.get(label, ())
            st.multiselect(
                f"Set by hand in **{markdown_text(label)}**",
                list(dict.fromkeys([*used, *chosen])),
                default=chosen,
                placeholder="Nothing",
                width=_WIDTH,
                **bench.control(f"set-{condition, label}", partial(with_targets, condition, label)),
            )
