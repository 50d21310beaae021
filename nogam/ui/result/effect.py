"""One column's effect in a dialog: other settings, other rows, for whom it differs, and doubts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from nogam.errors import InputError
from nogam.estimation.effect import Effect
from nogam.figures.effects import overlap_figure, segment_rows
from nogam.formats import Analysis, dagitty_text, dowhy_lines
from nogam.result import Result
from nogam.sentences import effects as words
from nogam.ui.jobs import background
from nogam.ui.result.correcting import questions_panel
from nogam.ui.result.drivers import open_effect, opened
from nogam.ui.result.segment import choose_segment
from nogam.ui.result.store import control, job_key
from nogam.ui.result.work import answer_effect
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_AMONG = {"all": "All rows", "treated": "The treated"}


def effect_dialog(analysis: Analysis, slot: str) -> None:
    """Show the effect that the visitor has opened, if any."""
    cause, found = opened(slot), analysis.drivers
    if cause is None or found is None or cause not in analysis.result.graph:
        return
    title = f"{markdown_text(cause)} → {markdown_text(found.outcome)}"
    dialog = st.dialog(title, width="large", on_dismiss=lambda: open_effect(slot, None))
    dialog(_detail)(analysis, slot, cause)


def _detail(analysis: Analysis, slot: str, cause: str) -> None:
    result, found = analysis.result, analysis.drivers
    if found is None or opened(slot) is None or background.running(slot):
        open_effect(slot, None)  # an answer given here has started another run
        st.rerun()
    driver = found.driver(cause)
    top, form = st.container(), st.container(border=True, gap="xsmall")
    try:
        effect = usual = (driver and driver.detail) or _asked(analysis, slot, "usual", cause, {})
        with form:
            changes = _changes(result, slot, usual)
        if changes:
            effect = _asked(analysis, slot, "effect", cause, changes)
    except InputError as error:
        with top:
            refuse(error)
        return
    with top:
        st.markdown(f"**{markdown_text(words.answer(effect))}**")
        if driver and not changes and driver.verdict != effect.verdict:
            st.warning(words.BY_CHANCE, icon=":material/warning:")
        if effect.overlap.poor:
            _offer_the_treated(slot, effect)
        if effect.verdict == "depends" and effect.question and analysis.evidence.checks:
            asking = replace(analysis.evidence.checks, questions=(effect.question,))
            questions_panel(result, asking, slot, key="effect")
    _support(effect, slot)
    if driver is not None:
        _elsewhere(analysis, cause, slot)


def _asked(analysis: Analysis, slot: str, part: str, cause: str, changes: dict[str, Any]) -> Effect:
    found, checks = analysis.drivers, analysis.evidence.checks
    assert found is not None
    asked = analysis.result, checks, cause, found.outcome, {"label": found.label, **changes}
    return background.compute(job_key(slot, part), asked, "Estimating", answer_effect, *asked)


def _changes(result: Result, slot: str, usual: Effect) -> dict[str, Any]:
    """The visitor's own question as keywords of `Effects.effect`, if it is not the usual one."""
    cause, ends = usual.cause, {}
    labels = result.categories.get(cause)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for end, title in (("before", "What if it goes from"), ("after", "to")):
            keys = control(slot, f"{end}-{cause}-{usual.outcome}", "evidence")
            start = getattr(usual, end)
            if labels:
                ends[end] = st.selectbox(title, labels, labels.index(start), **keys)
            else:
                ends[end] = st.number_input(title, value=float(start), format="%.6g", **keys)
        among = st.segmented_control(
            "For",
            _AMONG,
            default="all",
            required=True,
            format_func=_AMONG.__getitem__,
            help="The treated are the rows that have the second setting, or a number beyond it.",
            **control(slot, f"among-{cause}", "evidence"),
        )
    names = [name for name in result.data if name not in (cause, usual.outcome)]
    where = choose_segment(result, slot, names, f"effect-{cause}")
    if ends == {"before": usual.before, "after": usual.after} and among == "all" and not where:
        return {}
    return {**ends, "among": among, "where": where}


def _offer_the_treated(slot: str, effect: Effect) -> None:
    st.warning(markdown_text(words.poor_overlap(effect)), icon=":material/warning:")
    if effect.overlap.treated_instead:
        key = control(slot, f"among-{effect.cause}", "evidence")["key"]
        st.button(
            "Show the effect on the treated",
            type="primary",
            on_click=st.session_state.__setitem__,
            args=(key, "treated"),
        )


def _support(effect: Effect, slot: str) -> None:
    """What the estimate rests on, beside for whom it differs and the picture of overlap."""
    left, right = st.columns(2, gap="medium")
    with left:
        held = joined(effect.adjust_for, 30) or "nothing"
        lines = [each for each in effect.cautions if each != words.poor_overlap(effect)]
        lines += filter(None, [words.hidden_cause(effect)])
        lines.append(f"It rests on {effect.rows:,} rows, and holds fixed {held}.")
        st.markdown("\n".join(f"- {markdown_text(line)}" for line in lines))
    with right:
        if effect.subgroups:
            st.markdown("**For whom it differs**")
            st.html("".join(segment_rows(effect)))
        else:
            st.caption("No group was found for whom it clearly differs.")
        if effect.overlap.edges:
            st.markdown("**Are the two groups alike?** They compare well where both have bars.")
            show_chart(overlap_figure(effect), f"{slot}-overlap", "The overlap of the two groups")


def _elsewhere(analysis: Analysis, cause: str, slot: str) -> None:
    """This question, for other tools."""
    title, key = "Take it to DoWhy or DAGitty", f"{slot}-elsewhere"
    with st.expander(title, type="compact", key=key, on_change="rerun") as fold:
        if fold.open:
            dowhy, dagitty = st.tabs(["DoWhy", "DAGitty"])
            dowhy.code(dowhy_lines(analysis, cause), language="python", wrap_lines=True)
            dagitty.code(dagitty_text(analysis, cause), language=None, wrap_lines=True)
