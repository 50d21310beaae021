"""The choices that seem to be lacking. They are offered in the report, and never applied."""

from __future__ import annotations

from dataclasses import replace

from nogam.suggestions.rules import root_columns
from nogam.tables.preparing import notes
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.contents import Column, in_use
from nogam.tables.preparing.report import Limit, TableReport
from nogam.tables.preparing.rows import series
from nogam.tables.preparing.rows.counts import likely_counts
from nogam.tables.preparing.rows.experiments import likely_condition
from nogam.tables.preparing.rows.subjects import likely_group
from nogam.tables.preparing.rows.weights import likely_weights


def with_offers(report: TableReport, columns: list[Column], choices: Choices) -> TableReport:
    """The report with the likely choices, their notes, and what their lack may do to the answer."""
    report = _with_design(report, columns, choices)
    if choices.counts is None and report.counts is None:  # counted rows repeat, and in runs
        report = _with_dependence(report, columns, choices)
    used = in_use(columns)
    taken = (*choices.uncaused, choices.outcome, report.group, report.time, report.counts)
    likely = root_columns({c.name: c.values for c in used if not c.report.derived_from})
    roots = tuple(name for name in likely if name not in taken)
    if not roots or len(roots) + len(choices.uncaused) >= len(used):
        return report
    return replace(report, roots=roots, suggestions=(notes.on_roots(roots), *report.suggestions))


def with_remedies(report: TableReport, columns: list[Column], choices: Choices) -> TableReport:
    """The report of a refused table, with the likely choices that may be the remedy."""
    if choices.time and not choices.group and (group := likely_group(columns)):
        report = replace(report, group=group.name)
    if counts := _counts(columns, choices):
        problem = " ".join([report.problem or "", *notes.on_counts(counts)])
        report = replace(report, counts=counts, problem=problem)
    return report


def _offered(report: TableReport, finding: Limit, grave: bool = True) -> TableReport:
    limits = (*report.limits, finding) if grave else report.limits
    return replace(report, limits=limits, suggestions=(*report.suggestions, " ".join(finding)))


def _is_free(column: Column, choices: Choices) -> bool:
    """Whether the user has given the column no role, and not left it out."""
    taken = (*choices.uncaused, *choices.placed, *choices.exclude, choices.outcome)
    return column.name not in taken


def _counts(columns: list[Column], choices: Choices) -> str | None:
    counts = likely_counts(columns) if choices.counts is None else None
    return counts.name if counts and _is_free(counts, choices) else None


def _with_design(report: TableReport, columns: list[Column], choices: Choices) -> TableReport:
    """Offer the columns that say how the rows were gathered: counts, weights and conditions."""
    free = [column for column in columns if _is_free(column, choices)]
    if counts := _counts(columns, choices):
        report = _offered(replace(report, counts=counts), notes.on_counts(counts))
    if choices.weights is None and (weights := likely_weights(free)):
        report = _offered(replace(report, weights=weights.name), notes.on_weights(weights.report))
    if not choices.intervened:
        for name, targets in likely_condition(free, in_use(columns)).items():
            report = replace(report, intervened={name: targets})
            report = _offered(report, notes.on_condition(name, targets), any(targets.values()))
    return report


def _with_dependence(report: TableReport, columns: list[Column], choices: Choices) -> TableReport:
    """Offer a group, a time and lags, where the rows seem to depend on each other."""
    used = in_use(columns)
    group = next((column for column in columns if column.name == choices.group), None)
    others = [c for c in columns if c.name not in (*report.intervened, report.weights)]
    others = [column for column in others if column.name not in choices.placed]
    if group is None and (group := likely_group(others)) is not None:
        finding = notes.on_group(group.report, report.rows_read)
        report = _offered(replace(report, group=group.name), finding)
    if choices.time is not None or choices.lags:
        return report
    for column in used:
        if column.labels is None and (verb := series.monotone(column)):
            column.report.cautions.append(f"{verb} with the row")
            report = replace(report, notes=[*report.notes, notes.on_monotone(column.name, verb)])
    time, serial = series.likely_time(columns, [c for c in used if c is not group], group)
    if not serial:
        return report
    # A few drifting columns in an undated table seldom limit the answer.
    grave = time is not None or 2 * len(serial) >= len(used)
    return _offered(replace(report, time=time, lags=1), notes.on_series(time, serial), grave)
