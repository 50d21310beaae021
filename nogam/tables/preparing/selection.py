"""Which columns are used, and the reason for each."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from nogam.errors import InputError
from nogam.tables.limits import MAX_CATEGORIES, SEARCHED_COLUMNS
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.derived.relations import find_copies
from nogam.wording import joined, number_label, quoted

NOT_CHOSEN = "not chosen"
_MOSTLY_MISSING = "mostly missing"
KIND_WORDS = {
    "number": "a number",
    "count": "a count",
    "ordered": "ordered",
    "binary": "yes/no",
    "category": "a category",
}

_UNFIT = {
    "constant": "constant: one value only",
    "empty": "empty: every value is missing",
    "row number": "a row number",
    "identifier": "an identifier or index",
    "date": "a date or time",
    "text": f"free text: more than {MAX_CATEGORIES} labels, or few that repeat",
}


def leave_out(column: Column, reason: str) -> None:
    """Take a column out of the analysis."""
    column.report.used = column.report.cause_only = False
    column.report.reason = reason


def decide(column: Column, choices: Choices) -> None:
    """Use the column or leave it out, by its own contents and the user's choices."""
    report, name, rows = column.report, column.name, len(column.values)
    against, report.cautions = _UNFIT.get(report.kind), []
    if column.nominal and report.kind == "identifier":
        against = "a code, and no quantity"
    if report.kind != "empty" and report.missing > rows / 2:
        against = f"{_MOSTLY_MISSING}: {report.missing / rows:.0%} of its cells"
    has_role = name in choices.uncaused or name == choices.outcome
    unlisted = choices.columns is not None and name not in choices.columns and not has_role
    insisted = column.fixed or has_role or choices.columns is not None
    if name in choices.placed:
        report.reason = choices.placed[name]
    elif name in choices.exclude or unlisted:
        report.reason = against if against and name not in choices.exclude else NOT_CHOSEN
    elif report.used_as is None or (against and not insisted):
        report.reason = against or _UNFIT["text"]
    else:
        report.used, report.cause_only = True, name in choices.uncaused
        report.reason = describe_kind(column)
        if against and not report.cause_only:
            report.cautions.append(f"is used as chosen, though it is {against}")
    if report.missing_codes:
        codes = joined(map(number_label, report.missing_codes))
        report.cautions.append(f"holds {codes}, which looks like a code for a missing value")


def is_wanted(column: Column, choices: Choices) -> bool:
    """Whether a column that was decided on is used, or would be but for its gaps."""
    report = column.report
    listed = choices.columns is None or column.name in choices.columns
    fit = report.used_as is not None and report.kind not in _UNFIT
    return report.used or (listed and fit and report.reason.startswith(_MOSTLY_MISSING))


def describe_kind(column: Column) -> str:
    """The kind in words, with the order of any labels."""
    report = column.report
    words = KIND_WORDS[report.used_as or "number"]
    if report.used_as == "number" and report.kind == "continuous":
        return report.kind
    if report.used_as == "binary":
        return f"{words}, with {quoted(report.labels[1], 30)} as yes"
    if report.used_as == "ordered" and column.labels is not None:
        return f"{words}: " + " < ".join(quoted(label, 30) for label in report.labels)
    return words


def leave_out_copies(columns: list[Column], choices: Choices) -> None:
    """Of columns that say the same, keep the one with a role, then numbers, then the fullest."""
    used = [column for column in columns if column.report.used]
    if len(used) > SEARCHED_COLUMNS:
        return
    roles = {*choices.uncaused, choices.outcome}
    used.sort(key=lambda c: (c.name not in roles, c.labels is not None, c.report.missing))
    copies = {}
    for numeric in (True, False):
        alike = [c for c in used if (c.labels is None if numeric else c.report.distinct == 2)]
        for copy, original in find_copies([column.values for column in alike]).items():
            copies[alike[copy]] = alike[original]
    few = [column for column in used if 2 < column.report.distinct <= MAX_CATEGORIES]
    for first, later in combinations(few, 2):
        if later.labels is not None and first not in copies and _relabels(first, later):
            copies.setdefault(later, first)
    for column, source in copies.items():
        how = "in the same or other units" if column.labels is None else "under other labels"
        reason = f"a copy of {quoted(source.name)}, {how}"
        if choices.columns is None and column.name not in roles:
            leave_out(column, reason)
        else:
            column.report.cautions.append(f"is used as chosen, though it is {reason}")


def refuse_impossible(columns: list[Column], choices: Choices) -> None:
    """Refuse a role or a logarithm that its column cannot take."""
    for report in (column.report for column in columns):
        name = quoted(report.name)
        if report.name == choices.outcome and not report.used:
            raise InputError(
                f"The outcome {name} cannot be used ({report.reason}). Choose another outcome."
            )
        if report.name in choices.uncaused and report.distinct > 1 and not report.used_as:
            raise InputError(
                f"Column {name} has {report.distinct:,} different values, and a category may have "
                f"{MAX_CATEGORIES}. Group its values, or leave it out."
            )
        numeric = report.used and report.low is not None and report.kind != "binary"
        if report.name in choices.log and numeric and not report.logged:
            raise InputError(
                f"Column {name} goes down to {report.low:g}, and a logarithm needs values above "
                "0. Take no logarithm of it, or mark that value as missing."
            )


def _relabels(first: Column, second: Column) -> bool:
    """Whether each value of one goes with one value of the other, and the other way round."""
    if first.report.distinct != second.report.distinct:
        return False
    for rows in (slice(100), slice(None)):
        a, b = first.values[rows], second.values[rows]
        pairs = np.unique((a + 1j * b)[~np.isnan(a + b)])
        if not len(pairs) == len(set(pairs.real)) == len(set(pairs.imag)):
            return False
    return bool(len(pairs) > 2 and (~np.isnan(a + b)).sum() >= 3 * len(pairs))
