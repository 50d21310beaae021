"""Correct a result: a rule joins the visitor's knowledge, and the run is repeated at once."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from nogam.discovery import discover
from nogam.errors import InputError
from nogam.knowledge import constraints_from
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.widgets.state import Correction, Draft, Inputs, Rule, renew, workbench
from nogam.ui.widgets.text import markdown_text


def can_correct(slot: str) -> bool:
    """Whether `slot`'s result is of the table whose knowledge the visitor edits."""
    bench, job = workbench(slot), background.finished(slot)
    return bool(bench and job and job.stamp.source.identity == bench.source.identity)


def correct(slot: str, kind: str, cause: str, effect: str) -> None:
    """Add a rule in place of any on the same pair, and run again. Made for `on_click`.

    `kind` is one of RULE_KINDS. A rule that contradicts the rest is refused in a toast.
    """
    bench, job = workbench(slot), background.finished(slot)
    if bench is None or job is None or not can_correct(slot):
        return
    rule = kind, cause, effect
    replaced = [each for each in bench.draft.rules if {*each[1:]} == {cause, effect}]
    rules = [each for each in bench.draft.rules if each not in replaced]
    draft = Draft(bench.draft.tiers, [*rules, rule])
    if _run_again(slot, job, draft):
        bench.draft = draft
        bench.corrections.append(Correction(rule, replaced, job))
        renew("knowledge")


def last_correction(slot: str) -> Rule | None:
    """The rule that `undo` would take back, as (kind, cause, effect)."""
    bench = workbench(slot)
    if bench is None or not can_correct(slot):
        return None
    # A rule may also have been removed by hand, in the knowledge step.
    bench.corrections = [
        each
        for each in bench.corrections
        if any({*each.rule[1:]} == {*rule[1:]} for rule in bench.draft.rules)
    ]
    return bench.corrections[-1].rule if bench.corrections else None


def undo(slot: str) -> None:
    """Take back the last correction. The earlier result returns at once if it still applies."""
    bench, shown = workbench(slot), background.finished(slot)
    if bench is None or shown is None or last_correction(slot) is None:
        return
    last = bench.corrections.pop()
    rules = [each for each in bench.draft.rules if {*each[1:]} != {*last.rule[1:]}]
    bench.draft = Draft(bench.draft.tiers, [*rules, *last.replaced])
    renew("knowledge")
    before: Inputs = last.job.stamp
    if last.job is shown and bench.draft.says(before.knowledge):
        background.cancel(slot, quietly=True)
    elif bench.draft.says(before.knowledge) and before.selection is shown.stamp.selection:
        stamp = replace(before, knowledge=bench.draft.knowledge() or None, previous=shown.value)
        background.keep(slot, last.job.value, stamp, last.job.seconds)
    else:
        _run_again(slot, shown, bench.draft)


def previous_result(slot: str) -> Result | None:
    """The result that the present one replaced, if both are of the same table."""
    job = background.finished(slot)
    return job.stamp.previous if job else None


def _run_again(slot: str, job: background.Job, draft: Draft) -> bool:
    result: Result = job.value
    inputs: Inputs = job.stamp
    try:
        knowledge = draft.knowledge() or None
        left_out = {each.name: each.reason for each in inputs.selection.report.columns}
        left_out = {name: why for name, why in left_out.items() if name not in result.graph}
        constraints_from(knowledge, list(result.graph), result.cause_only, left_out)
    except InputError as error:
        st.toast(markdown_text(error), icon=":material/error:", duration="long")
        return False
    stamp = replace(inputs, knowledge=knowledge, evidence=None, previous=result)
    table = inputs.selection.prepared
    background.start(slot, discover, table, knowledge=knowledge, stamp=stamp, **inputs.settings)
    return True
