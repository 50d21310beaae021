"""What drives an outcome: a bar for each column, which opens its effect on a click."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from nogam.estimation.answers import Driver, Drivers
from nogam.figures.effects import driver_rows
from nogam.formats import write_table
from nogam.result import Result
from nogam.sentences.summary import folded, leading, rest_title
from nogam.ui.result.store import Question, await_job, control, job_key, known, setting
from nogam.ui.visit import kept
from nogam.ui.widgets.text import markdown_text


def question_of(result: Result, slot: str, saved: Drivers | None = None) -> Question | None:
    """The outcome that the visitor asks about: at first that of the run, or of `saved` drivers."""
    outcome = setting(slot, "outcome", saved.outcome if saved else result.outcome)
    if saved is not None:
        label = saved.label if result.kinds.get(saved.outcome) == "category" else None
        known(result).drivers.setdefault((saved.outcome, label), saved)
    if outcome not in result.graph:
        return None
    if result.kinds.get(outcome) != "category":
        return outcome, None
    labels = result.categories[outcome]
    first = saved.label if saved and saved.outcome == outcome else None
    label = setting(slot, f"label-{outcome}", first)
    return outcome, label if label in labels else labels[int(result.data[outcome].mode()[0])]


def opened(slot: str) -> str | None:
    """The column whose effect the visitor has opened."""
    return kept().get(f"effect:{slot}")


def open_effect(slot: str, name: str | None) -> None:
    kept()[f"effect:{slot}"] = name


def drivers_panel(
    result: Result,
    slot: str,
    question: Question | None,
    found: Drivers | None,
    so_far: Drivers | None,
) -> None:
    """The menu of outcomes, and the answer, or the progress with the drivers found `so_far`."""
    _outcome_menu(result, slot, question)
    if question is None:
        return
    if found is not None:
        _rows(found, leading(found), slot, "first")
        _the_rest(result, found, folded(found), slot)
        return
    if so_far is not None:
        _rows(so_far, leading(so_far, clear_only=True), slot, "first")
    if known(result).asked == question and await_job(job_key(slot, "drivers"), question):
        st.button("Find the drivers", on_click=setattr, args=(known(result), "asked", None))


def _outcome_menu(result: Result, slot: str, question: Question | None) -> None:
    def follow() -> None:
        """A picture that is narrowed moves to the new outcome."""
        if setting(slot, "focus") and (chosen := setting(slot, "outcome")):
            st.session_state[control(slot, "focus")["key"]] = chosen

    outcome, label = question or (None, None)
    names = [name for name in result.data if name not in result.design.lagged]
    menus = [("What drives", "outcome", names, outcome)]
    if outcome is not None and label is not None:
        menus.append(("Its label", f"label-{outcome}", list(result.categories[outcome]), label))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("**What drives**", width="content")
        for title, name, options, value in menus:
            keys = {"on_change": follow if name == "outcome" else "rerun", **control(slot, name)}
            st.session_state[keys["key"]] = value
            hint = "Choose an outcome"
            st.selectbox(
                title, options, None, placeholder=hint, label_visibility="collapsed", **keys
            )


def _rows(found: Drivers, drivers: Sequence[Driver], slot: str, group: str) -> None:
    """style.css lays each row's button over it."""
    if not drivers:
        return
    with st.container(gap=None):
        if group == "first":
            unit = "" if found.label is None else " in points"
            st.caption(f"Effect{unit}, with its 95% range. Click one for more.")
        for at, row in enumerate(driver_rows(found, drivers)):
            name = drivers[at].name
            with st.container(key=f"effect-row-{slot}-{group}-{at}", gap=None):
                st.html(row)
                label, key = f"Open {markdown_text(name)}", f"{slot}-open-{group}-{at}"
                st.button(label, key, on_click=open_effect, args=(slot, name), width="stretch")


def _the_rest(result: Result, found: Drivers, rest: Sequence[Driver], slot: str) -> None:
    title = rest_title(found, rest)
    with st.expander(title, type="compact", key=f"{slot}-other-columns", on_change="rerun") as fold:
        if not fold.open:
            return
        _rows(found, rest, slot, "rest")
        for each in found.companions:
            name, reason = markdown_text(each.name), markdown_text(each.reason)
            st.markdown(f"**{name}** goes with it, but is not shown to drive it. {reason}")
        listed = {found.outcome, *(each.name for each in (*found.drivers, *found.others))}
        if names := [name for name in result.data if name not in listed]:
            key = control(slot, "another")["key"]
            st.session_state[key] = None
            st.selectbox(
                "Ask about another column",
                names,
                key=key,
                on_change=lambda: open_effect(slot, st.session_state[key]),
            )
        st.download_button(
            "Download the drivers",
            write_table(found.text_table()),
            "drivers.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
