"""Which columns and rows are analysed, and why."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.numerics import Mask
from nogam.tables.limits import MAX_CATEGORIES, MAX_COLUMNS, MIN_ROWS
from nogam.tables.preparing import notes
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import Column, number_label
from nogam.tables.preparing.frames import as_frame, describe, unique_names
from nogam.tables.preparing.relations import find_copies, find_sums, serial_order
from nogam.tables.preparing.report import ColumnReport, TableReport
from nogam.tables.reading.options import NOTES
from nogam.wording import counted, listed, quoted

_REASONS = {
    "continuous": "continuous",
    "few values": "numeric, with few values",
    "binary": "binary: only two values",
    "categorical": "categorical",
    "constant": "constant: one value only",
    "empty": "empty: every value is missing",
    "row number": "a row number",
    "identifier": "an identifier or index",
    "date": "a date or time",
    "text": "free text",
}


@dataclass(frozen=True, eq=False)
class Prepared:
    """A table that a method can take.

    Attributes:
        data: the columns and rows in use, as finite floats. The index is the source's.
        categories: the labels of each cause-only column; `data` holds their positions.
        left_out: name -> reason.
    """

    data: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    categories: dict[str, tuple[str, ...]] = field(default_factory=dict)
    columns: list[ColumnReport] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)


def prepare(data: Any, choices: Choices | None = None) -> Prepared:
    """Apply the rules and the user's choices. InputError if too little or too much is left."""
    frame = as_frame(data)
    report, used, rows = _assess(frame, choices or Choices())
    if report.problem:
        raise InputError(report.problem)
    values = np.column_stack([column.values[rows] for column in used])
    categories = {}
    for position, column in enumerate(used):
        if column.report.cause_only:
            levels, values[:, position] = np.unique(values[:, position], return_inverse=True)
            categories[column.report.name] = tuple(
                column.labels[int(level)] if column.labels else number_label(level)
                for level in levels
            )
    names = [column.report.name for column in used]
    return Prepared(
        data=pd.DataFrame(values, columns=names, index=frame.index[rows]),
        notes=report.notes,
        categories=categories,
        columns=report.columns,
        left_out={column.name: column.reason for column in report.columns if not column.used},
    )


def inspect_table(data: Any, choices: Choices | None = None) -> TableReport:
    """What `prepare` would do. A table that it would refuse is reported with its `problem`."""
    return _assess(as_frame(data), choices or Choices())[0]


def _assess(frame: pd.DataFrame, choices: Choices) -> tuple[TableReport, list[Column], Mask]:
    names, renamed = unique_names(frame.columns)
    choices.check(names)
    said = [*frame.attrs.get(NOTES, ()), *renamed]
    columns = []
    for name, (_, series) in zip(names, frame.items(), strict=True):
        column, remarks = describe(name, series, choices)
        _decide(column.report, choices, len(frame))
        columns.append(column)
        said += remarks
    _leave_out_copies(columns, choices)
    rows = _complete_rows(columns, len(frame))
    used = [column for column in columns if column.report.used]
    reports = [column.report for column in columns]
    kept = int(rows.sum())
    problem = _impossible_choice(reports, choices) or _wrong_size(reports, len(frame), kept)
    said += notes.on_columns(columns) + notes.on_rows(reports, len(frame), kept)
    if choices.missing and not any(column.coded for column in columns):
        said.append("No value equals a given missing-value code, so the codes changed nothing.")
    if problem is None:
        said += _relations([column for column in used if not column.report.cause_only], rows)
    return TableReport(len(frame), kept, reports, said, problem), used, rows


def _decide(report: ColumnReport, choices: Choices, rows: int) -> None:
    name, reason = report.name, _REASONS[report.kind]
    sparse = report.kind != "empty" and report.missing > rows / 2
    if sparse:
        reason = f"mostly missing: {report.missing / rows:.0%} of its cells"
    suits = report.kind in ("continuous", "few values") and not sparse
    if name in choices.cause_only and report.can_cause_only:
        report.used, report.cause_only, report.reason = True, True, "chosen as a cause only"
    elif name in choices.exclude or (choices.columns is not None and name not in choices.columns):
        report.reason = notes.NOT_CHOSEN if suits or name in choices.exclude else reason
    elif choices.columns is not None and report.can_use and not suits:
        report.used, report.reason = True, f"chosen, though {reason}"
        report.cautions.append(f"is used as chosen, though it is {reason}")
    else:
        report.used, report.reason = suits, reason
    if report.kind == "few values" and not report.cause_only:
        report.cautions.append(f"has only {report.distinct} different values")
    if report.missing_code is not None:
        code = number_label(report.missing_code)
        report.cautions.append(f"holds {code}, which looks like a code for a missing value")


def _leave_out_copies(columns: list[Column], choices: Choices) -> None:
    numeric = [c for c in columns if c.report.used and not c.report.cause_only]
    if len(numeric) > 4 * MAX_COLUMNS:
        return  # the user has to choose first, and the search is quadratic
    numeric.sort(key=lambda column: column.report.missing)  # of two copies the fuller one stays
    for copy, original in find_copies([column.values for column in numeric]).items():
        report = numeric[copy].report
        reason = f"a copy of {quoted(numeric[original].report.name)}, in the same or other units"
        if choices.columns is None:
            report.used, report.reason = False, reason
        else:
            report.cautions.append(f"is used as chosen, though it is {reason}")


def _complete_rows(columns: list[Column], count: int) -> Mask:
    """The rows that every used column has. A column that they make constant is left out."""
    while True:
        used = [column for column in columns if column.report.used]
        rows = np.ones(count, dtype=bool)
        for column in used:
            if column.report.missing:
                rows &= ~np.isnan(column.values)
        if rows.all() or rows.sum() < MIN_ROWS:
            return rows
        flat = [c for c in used if c.values[rows].min() == c.values[rows].max()]
        if not flat:
            return rows
        for column in flat:
            column.report.used = column.report.cause_only = False
            column.report.reason = "constant in the complete rows"


def _impossible_choice(reports: list[ColumnReport], choices: Choices) -> str | None:
    for report in reports:
        name = quoted(report.name)
        if report.name in choices.cause_only and report.distinct > MAX_CATEGORIES:
            return (
                f"Column {name} has {report.distinct:,} different values, and a cause-only column "
                f"may have {MAX_CATEGORIES}. Group its values, or put a numeric column in the "
                "first tier of the knowledge instead."
            )
        if report.name in choices.log and report.used and not report.logged:
            return (
                f"Column {name} goes down to {report.low:g}, and a logarithm needs values above "
                "0. Take no logarithm of it, or mark that value as missing."
            )
    return None


def _wrong_size(reports: list[ColumnReport], rows: int, kept: int) -> str | None:
    used = [report for report in reports if report.used]
    if rows < MIN_ROWS:
        return f"The table has {counted(rows, 'row')}. At least {MIN_ROWS} rows are needed."
    if len(used) < 2 or all(report.cause_only for report in used):
        numeric = [report.name for report in used if not report.cause_only]
        have = f"Only one numeric column, {listed(numeric)}," if numeric else "No numeric column"
        return " ".join(
            [
                f"{have} can be used, and a graph needs at least two columns.",
                *notes.on_left_out(reports),
                "Choose more columns, or check the separator and the decimal mark.",
            ]
        )
    if len(used) > MAX_COLUMNS:
        return (
            f"The table has {len(used):,} usable columns, and at most {MAX_COLUMNS} can be "
            "analysed. Choose the columns to use (--columns)."
        )
    if kept < MIN_ROWS:
        return (
            f"Only {kept} of {rows:,} rows are complete, and at least {MIN_ROWS} are needed. "
            f"Leave out the columns with most missing values: {notes.costliest(reports)}."
        )
    return None


def _relations(columns: list[Column], rows: Mask) -> list[str]:
    reports = [column.report for column in columns]
    values = np.array([column.values[rows] for column in columns]).T
    said = []
    for total, parts in find_sums(values):
        caution = f"is an exact sum of {listed(reports[part].name for part in parts)}"
        reports[total].cautions.append(caution)
        said.append(
            f"{quoted(reports[total].name)} {caution}, up to weights. With no noise between "
            "them their arrows cannot be trusted: consider leaving it out."
        )
    rising, falling, serial = serial_order(values)
    for positions, verb in ((rising, "rises"), (falling, "falls")):
        for report in (reports[position] for position in positions):
            report.cautions.append(f"{verb} with the row")
            said.append(
                f"{quoted(report.name)} {verb} with the row. Leave it out if it is a clock or a "
                "counter; if the rows are merely sorted by it, no harm is done."
            )
    for position in serial:
        reports[position].cautions.append("follows its value in the row before")
    if serial:
        said.append(
            "The rows look like a time series, unless they are sorted: each resembles the one "
            f"before in {listed(reports[position].name for position in serial)}. The model takes "
            "rows as independent, so trends and delayed effects can give false edges."
        )
    return said
