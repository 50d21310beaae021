"""Correct a result: a rule joins the visitor's knowledge, and the run is repeated at once."""

from __future__ import annotations

from dataclasses import replace

from nogam.constraints import constraints_of
from nogam.discovery import discover
from nogam.errors import InputError
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.jobs.tasks import find_graph
from nogam.ui.widgets.draft import Draft, Rule
from nogam.ui.widgets.page import toast_refusal
from nogam.ui.widgets.state import Correction, Inputs, renew, workbench


def can_correct(slot: str) -> bool:
    """Whether `slot`'s result is of the table whose knowledge the visitor edits."""
    bench, job = workbench(slot), background.finished(slot)
    if bench is None or bench.selection is None or job is None:
        return False
    same_names = job.stamp.selection.choices.rename == bench.selection.choices.rename
    return bool(same_names and job.stamp.source.identity == bench.source.identity)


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
    draft = replace(bench.draft, rules=[*rules, rule])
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
    bench.draft = replace(bench.draft, rules=[*rules, *last.replaced])
    renew("knowledge")
    before: Inputs = last.job.stamp
    if last.job is shown and bench.draft.says(before.knowledge):
        background.cancel(slot, quietly=True)
    elif bench.draft.says(before.knowledge) and before.selection is shown.stamp.selection:
        stamp = replace(before, knowledge=bench.draft.knowledge() or None, previous=shown.value)
        background.keep(slot, last.job.value, stamp, last.job.seconds)
    else:
        _run_again(slot, shown, bench.draft)


def run_with_order(slot: str) -> None:
    """Run again with what the board now says. That is quick unless a choice has changed too."""
    bench, job = workbench(slot), background.finished(slot)
    if bench is None or bench.selection is None or job is None or not can_correct(slot):
        return
    bench.corrections = []  # an undo would speak of another order
    selection = bench.selection
    if selection.choices == job.stamp.selection.choices:
        _run_again(slot, job, bench.draft)
        return
    try:
        if selection.report.problem is not None:
            raise InputError(selection.report.problem)
        knowledge = bench.draft.knowledge() or None
        constraints_of(selection.outline, knowledge)
    except InputError as error:
        toast_refusal(error)
        return
    stamp = Inputs(bench.source, selection, knowledge, job.stamp.settings, previous=job.value)
    data, choices = selection.table.data, selection.choices
    background.start(
        slot, find_graph, data, choices, knowledge=knowledge, stamp=stamp, **stamp.settings
    )


def previous_result(slot: str) -> Result | None:
    """The result that the present one replaced, if both are of the same table."""
    job = background.finished(slot)
    return job.stamp.previous if job else None


def _run_again(slot: str, job: background.Job, draft: Draft) -> bool:
    result: Result = job.value
    inputs: Inputs = job.stamp
    try:
        knowledge = draft.knowledge() or None
        constraints_of(result, knowledge)
    except InputError as error:
        toast_refusal(error)
        return False
    stamp = replace(inputs, knowledge=knowledge, evidence=None, drivers=None)
    stamp = replace(stamp, previous=result, corrects=True)
    background.start(slot, discover, result, knowledge=knowledge, stamp=stamp)
    return True
