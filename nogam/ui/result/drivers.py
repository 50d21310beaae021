"""What drives an outcome: the ranked causes, and the columns that only go with it."""

from __future__ import annotations

from html import escape

import streamlit as st

from nogam.diagnostics.links import BELIEVED, NAMES
from nogam.estimation.answers import Driver, Drivers
from nogam.figures.drawing import percent
from nogam.formats import Analysis, dagitty_text, dowhy_lines, write_table
from nogam.result import Result
from nogam.ui.result.store import Question, await_job, control, job_key, known, setting
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_MOST_UNFOLDED = 8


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


def drivers_panel(analysis: Analysis, slot: str, question: Question | None) -> None:
    """The menu of outcomes, and the answer or the progress towards it."""
    result = analysis.result
    _outcome_menu(result, slot, question)
    if question is None:
        return
    if (found := analysis.drivers) is None:
        key = job_key(slot, "drivers")
        if known(result).asked == question and await_job(key, question):
            st.button("Find the drivers", on_click=setattr, args=(known(result), "asked", None))
        elif analysis.evidence.checks is None:
            st.caption("The drivers follow once the links are checked.")
        return
    if found.drivers:
        st.html(_ranking(found))
    else:
        st.info(f"The graph has no cause of {markdown_text(found.outcome)}.")
    if found.companions:
        title = f"Going with it, but not driving it: {counted(len(found.companions), 'column')}"
        with st.expander(title, type="compact"):
            for each in found.companions:
                name, reason = markdown_text(each.name), markdown_text(each.reason)
                st.markdown(f"**{name}** (association {each.association:.2f}). {reason}")
    if found.drivers:
        _elsewhere(analysis, found, slot)
    if found.notes:
        st.caption(markdown_text(" ".join(found.notes)))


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
        st.subheader("What drives", anchor=False, width="content")
        for title, name, options, value in menus:
            keys = {"on_change": follow if name == "outcome" else "rerun", **control(slot, name)}
            st.session_state[keys["key"]] = value
            hint = "Choose an outcome"
            st.selectbox(
                title, options, None, placeholder=hint, label_visibility="collapsed", **keys
            )


def _ranking(found: Drivers) -> str:
    """A row a driver, which unfolds to its path, its range and its adjustment set."""
    ends = [0.0, *(x for d in found.drivers for x in (d.low, d.high, d.least, d.most))]
    rows = [_row(found, each, min(ends), max(ends)) for each in found.drivers]
    more = ""
    if rest := rows[_MOST_UNFOLDED + 1 :] and rows[_MOST_UNFOLDED:]:
        rows = rows[:_MOST_UNFOLDED]
        more = f"<details><summary>{len(rest)} smaller drivers</summary>{''.join(rest)}</details>"
    unit = "" if found.label is None else ", in points"
    head = (
        f"<div class='head'><span>Effect on the {escape(found.measure)}{unit}, "
        "with its 95% interval</span><span>Confidence</span></div>"
    )
    return f"<div class='drivers'>{head}{''.join(rows)}{more}</div>"


def _row(found: Drivers, driver: Driver, least: float, most: float) -> str:
    def span(kind: str, *ends: float) -> str:
        left, right = (100 * (x - least) / (most - least or 1) for x in (min(ends), max(ends)))
        return f"<i class='{kind}' style='left: {left:.1f}%; width: {right - left:.1f}%'></i>"

    def between(low: float, high: float) -> str:
        return f"{found.amount(low, unit=False)} to {found.amount(high, unit=False)}"

    ranged = driver.least < driver.most
    bar = span("rise" if driver.effect > 0 else "fall", 0, driver.effect) + span("zero", 0)
    bar += span("range", driver.least, driver.most) * ranged + span("band", driver.low, driver.high)
    way = "direct" if len(driver.path) == 2 else f"through {joined(driver.path[1:-1], 2)}"
    if driver.direct and len(driver.path) > 2:
        way = f"direct, and {way}"
    later = f", {counted(driver.lag, 'step')} later" * bool(driver.lag)
    doubt = f"could be {between(driver.least, driver.most)}" if ranged else "click for a caution"
    # Arrows that can each be believed may still make a path that cannot.
    believed = driver.kind == "arrow" and (driver.confidence or 1) >= BELIEVED
    kind = NAMES[driver.kind]
    if driver.kind == "arrow" and len(driver.path) > 2:
        kind = f"over {len(driver.path) - 1} arrows"
    details = [
        f"Path: {' → '.join(driver.path)}.",
        driver.caution,
        f"Adjusted for {joined(driver.adjust_for, 30) or 'nothing'}.",
    ]
    return (
        f"<details class='driver{' believed' * believed}'><summary>"
        f"<span><strong>{escape(driver.name)}</strong><small>{escape(driver.change)}{later} · "
        f"{escape(way if driver.drawn else 'drawn as its effect')}</small></span>"
        f"<span><strong>{found.amount(driver.effect, unit=False)}</strong> "
        f"<small class='beside'>{between(driver.low, driver.high)}</small>"
        f"<span class='bar'>{bar}</span>"
        f"{f'<small>⚠ {doubt}</small>' if ranged or driver.caution else ''}</span>"
        f"<span>{'' if driver.confidence is None else percent(driver.confidence)}"
        f"<small>{kind}</small></span></summary>"
        f"{''.join(f'<p>{escape(each)}</p>' for each in details if each)}</details>"
    )


def _elsewhere(analysis: Analysis, found: Drivers, slot: str) -> None:
    """One driver's question, for other tools."""
    title, key = "Take a driver to DoWhy or DAGitty", f"{slot}-elsewhere"
    with st.expander(title, type="compact", key=key, on_change="rerun") as fold:
        if not fold.open:
            return
        by_name = {each.name: each for each in found.drivers}
        name = st.selectbox("Driver", list(by_name))
        adjusted = joined(map(markdown_text, by_name[name].adjust_for), 30)
        st.markdown(f"**Adjust for** {adjusted or 'nothing'}.")
        dowhy, dagitty = st.tabs(["DoWhy", "DAGitty"])
        dowhy.code(dowhy_lines(analysis, name), language="python", wrap_lines=True)
        dagitty.code(dagitty_text(analysis, name), language=None, wrap_lines=True)
        table = found.table()
        lists = {
            "adjust_for": table["adjust_for"].map(", ".join),
            "path": table["path"].map(" -> ".join),
        }
        st.download_button(
            "Download the drivers",
            write_table(table.assign(**lists)),
            "drivers.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
