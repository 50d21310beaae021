"""What `nogam discover` prints: a table on standard output, and words on standard error."""

from __future__ import annotations

from collections.abc import Iterable

import click
import pandas as pd

from nogam.diagnostics.records import Checks
from nogam.errors import InputError
from nogam.estimation.effect import Effect
from nogam.formats import Analysis
from nogam.sentences import effects
from nogam.sentences.summary import summarise
from nogam.wording import quoted

CHECK_TABLES = ("questions", "variables", "directions", "dependent")
DRIVER_TABLES = ("drivers", "companions")

_MOST_FINDINGS = 8


def shown_table(analysis: Analysis, show: str) -> pd.DataFrame:
    """The table that `--show` names."""
    checks, stability = analysis.evidence.checks, analysis.evidence.stability
    if show == "order":
        return pd.DataFrame({"variable": analysis.result.order})
    if show == "score" and (score := analysis.comparison) is not None:
        measures = ("shd", "sid", "d_top", "precision", "recall", "f1")
        return pd.DataFrame([{name: getattr(score, name) for name in measures}])
    if show == "pairs" and stability is not None:
        return stability.pair_table()
    if show in DRIVER_TABLES and (found := analysis.drivers) is not None:
        say("Note", [f"Effects are changes in the {found.measure}.", *found.notes])
        return found.text_table() if show == "drivers" else found.companion_table()
    if checks is None:
        raise InputError(f"--show {show} needs the checks, and an unpruned graph has none.")
    if show == "questions":
        return pd.DataFrame(list(checks.questions), columns=["first", "second"])
    tables = {"variables": checks.variable_table, "directions": checks.edge_table}
    return tables.get(show, checks.pair_table)()


def say(label: str, sentences: Iterable[str]) -> None:
    """A line each on standard error. Programs may look for the label."""
    for sentence in sentences:
        click.echo(f"{label}: {sentence}", err=True)


def say_effect(effect: Effect) -> None:
    """The answer in words, its segments, and the reasons to doubt it."""
    say("Effect", [effects.answer(effect)])
    for each in effect.subgroups:
        size, low, high = (effects.amount(effect, x) for x in (each.effect, each.low, each.high))
        say(
            "Segment", [f"Where {quoted(each.column)} is {each.segment}: {size} ({low} to {high})."]
        )
    say("Caution", effect.cautions)
    say("Note", filter(None, [effects.hidden_cause(effect)]))


def say_verdicts(analysis: Analysis, *, summary: bool = True) -> None:
    """The finding, and how far to believe it."""
    if (stability := analysis.evidence.stability) is not None:
        say("Note", [*stability.notes, *analysis.consensus_notes])
    if (checks := analysis.evidence.checks) is not None:
        say("Note", checks.notes)
        if summary:
            say("Summary", [" ".join(summarise(analysis.result, checks, analysis.drivers))])
        _say_checks(checks)
    if (score := analysis.comparison) is not None:
        order = "" if score.d_top is None else f", D_top {score.d_top}"
        sentence = (
            f"SHD {score.shd}, SID {score.sid}{order}, precision {score.precision:.2f}, "
            f"recall {score.recall:.2f}, F1 {score.f1:.2f} ({len(score.right)} right, "
            f"{len(score.reversed)} reversed, {len(score.extra)} extra, "
            f"{len(score.missed)} missed)."
        )
        say("Against the true graph", [sentence])


def _say_checks(checks: Checks) -> None:
    say("Warning" if checks.warning else "Checks", [f"{checks.summary} {checks.advice}".strip()])
    if checks.limits:
        say("Limit", map(" ".join, checks.limits))
        return
    # An analysis that was saved in version 1 has findings, but no limits.
    findings = [each.finding for each in checks.variables if each.failed]
    findings += [pair.finding for pair in checks.pairs]
    for finding in findings[:_MOST_FINDINGS]:
        click.echo(f"  {finding}", err=True)
    if (more := len(findings) - _MOST_FINDINGS) > 0:
        click.echo(f"  And {more} more: see --show variables and --show dependent.", err=True)
