"""Skip logic: gaps that another column, the gate, decides. They mean "does not apply".

Left as gaps, they would confine each fit with the follow-up to rows in which the gate is constant,
and the gate would vanish as a cause. So they get one value of their own. Beside the gate, this is
the missing-indicator method, which is unbiased where the missing values do not exist.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nogam import hints
from nogam.numerics import Array, Mask
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.derived.relations import some_rows
from nogam.wording import counted, joined, listed, number_label, quoted

DOES_NOT_APPLY = "(does not apply)"

_CLOSED = 0.97  # of a label's rows are blank. Lower allows more stray answers, and more chance
_UNANSWERED = 0.25  # of the other rows may be blank. Higher would take gaps at random for a rule
_EVIDENCE = 15  # nats against gaps at random. Higher would miss small groups, lower find false ones
_LEAST_ANSWERS = 15  # with fewer, the follow-up is mostly missing whatever the reason


@dataclass(frozen=True, eq=False)
class Gate:
    """The column that decides where another does not apply.

    Attributes:
        closed: its values under which the other does not apply.
        rows: the rows that have one of them, and are blank.
        exceptions: how many rows break the rule, either way.
    """

    column: Column
    closed: Array
    rows: Mask
    exceptions: int

    def words(self) -> str:
        """The rule, such as `'smoker' is 'no'`."""
        name, labels = quoted(self.column.name), self.column.labels
        if labels is not None:
            return f"{name} is {joined((quoted(labels[int(x)]) for x in self.closed), 3, 'or')}"
        if self.column.report.distinct > MAX_CATEGORIES and len(self.closed) > 1:
            return f"{name} is {number_label(self.closed[0])} to {number_label(self.closed[-1])}"
        return f"{name} is {joined(map(number_label, self.closed), 3, 'or')}"


def find_gate(blank: Mask, candidates: list[Column]) -> Gate | None:
    """The candidate that best decides the `blank` rows. Of equals, the plainest and the first."""

    def plainness(gate: Gate) -> tuple[int, bool, int]:
        follows_up = gate.column.report.gate is not None
        return gate.exceptions, follows_up, gate.column.report.distinct

    gates = (_as_gate(blank, column) for column in candidates)
    return min(filter(None, gates), key=plainness, default=None)


def fill_skipped(follow_ups: list[Column], candidates: list[Column]) -> dict[Column, Gate]:
    """Give a value to the gaps that a candidate decides. Gives each follow-up's gate."""
    found: dict[Column, Gate] = {}
    # A gate is fuller than its follow-up, so in this order a follow-up can be the next one's gate.
    waiting = sorted((c for c in follow_ups if c.report.missing), key=lambda c: c.report.missing)
    gaps = {column: column.report.missing for column in (*waiting, *candidates)}
    for column, suspects in _suspects(waiting, candidates):
        fuller = [other for other in suspects if gaps[other] < gaps[column]]
        if gate := find_gate(np.isnan(column.values), fuller):
            _fill(column, gate.rows)
            found[column], column.report.gate = gate, gate.column.name
    return found


def gate_notes(gates: dict[Column, Gate]) -> list[str]:
    """A note for each rule, with the follow-ups that it holds for."""
    by_rule: dict[str, list[Column]] = {}
    for column, gate in gates.items():
        by_rule.setdefault(gate.words(), []).append(column)
    notes = []
    for rule, columns in by_rule.items():
        gate = gates[columns[0]]
        fills = dict.fromkeys(_fill_words(column, gates[column]) for column in columns)
        notes.append(
            f"The gaps in {listed(column.name for column in columns)} are where {rule} "
            f'({counted(int(gate.rows.sum()), "row")}), so they mean "does not apply". They are '
            f"taken as {joined(fills, 3, 'or')}, and {quoted(gate.column.name)} comes first."
        )
    return notes


def _fill_words(column: Column, gate: Gate) -> str:
    if column.labels is not None:
        return "a label of their own"
    return (
        "0" if column.values[gate.rows][0] == 0 and not column.report.logged else "the lowest value"
    )


def _suspects(
    follow_ups: list[Column], candidates: list[Column]
) -> Iterator[tuple[Column, list[Column]]]:
    """Each follow-up, with the candidates that have a class in which it is blank, on some rows."""
    if not follow_ups or not candidates:
        return
    classes = [_classes(column) for column in candidates]
    owners = np.repeat(np.arange(len(candidates)), [len(each) for each in classes])
    members = np.vstack(classes).astype(np.float32)
    sizes = members.sum(axis=1)
    for column in follow_ups:
        blank = members @ np.isnan(some_rows(column.values)).astype(np.float32)
        close = (blank >= 3) & (blank >= 0.9 * sizes)
        yield column, [candidates[at] for at in np.unique(owners[close])]


def _classes(column: Column) -> Mask:
    """Some rows of each value, or of either end of a long range, of shape (classes, rows)."""
    values = some_rows(column.values)
    present = np.sort(values[~np.isnan(values)])
    if column.report.distinct <= MAX_CATEGORIES or len(present) < 5:
        return values == np.unique(present)[:, None]
    return np.array([values <= present[4], values >= present[-5]])


def _as_gate(blank: Mask, column: Column) -> Gate | None:
    known = ~np.isnan(column.values)
    levels, places = np.unique(column.values[known], return_inverse=True)
    sizes, blanks = np.bincount(places), np.bincount(places, blank[known], len(levels))
    closed = blanks >= _CLOSED * sizes
    if column.report.distinct > MAX_CATEGORIES:
        closed = _closed_end(column, levels, sizes, blanks == sizes)
    skipped, asked, unanswered = blanks[closed].sum(), sizes[~closed].sum(), blanks[~closed].sum()
    if not skipped or asked - unanswered < _LEAST_ANSWERS or unanswered > _UNANSWERED * asked:
        return None
    # Of many values, some are all blank by chance, and any of them might have been.
    choices = closed.sum() * np.log(len(levels)) if len(levels) <= MAX_CATEGORIES else 0
    if -skipped * np.log(blank[known].mean()) - choices < _EVIDENCE:
        return None
    rows = blank & np.isin(column.values, levels[closed])
    exceptions = sizes[closed].sum() + blank.sum() - 2 * skipped
    return Gate(column, levels[closed], rows, int(exceptions))


def _closed_end(column: Column, levels: Array, sizes: np.ndarray, all_blank: Mask) -> Mask:
    """Of many values, the blank ones at one end: an area of 0, or the ages below 18.

    A column that was only recorded for some years, or up to some reading, still has values beyond.
    """
    closed = np.zeros(len(levels), dtype=bool)
    if column.labels is not None or column.report.can_time:
        return closed
    if not hints.names_quantity(column.name):
        closed[0] = all_blank[0] and levels[0] == 0
        return closed
    low, high = np.logical_and.accumulate(all_blank), np.logical_and.accumulate(all_blank[::-1])
    return max(low, high[::-1], key=lambda end: sizes[end].sum())


def _fill(column: Column, rows: Mask) -> None:
    """Put the rows at the column's lower end, where the model expects a pile if anywhere."""
    report = column.report
    if column.labels is not None:
        labels = [DOES_NOT_APPLY, *column.labels]
        column.values = np.where(rows, 0, column.values + 1)
        column.labels = column.labels.insert(0, DOES_NOT_APPLY)
        column.relabel(labels, np.arange(len(labels), dtype=float))
        report.distinct, report.low, report.high = len(labels), None, None
        if report.used_as == "binary":
            report.kind, report.used_as = "categorical", "category"
        return
    assert report.low is not None and report.high is not None
    near_zero = 0 < report.low <= report.high - report.low and not report.logged
    if near_zero:  # an amount, such as cigarettes a day, but not a year
        report.low, report.distinct = 0.0, report.distinct + 1
        report.log_suggested = False
    column.values = np.where(rows, report.low, column.values)
    report.missing -= int(rows.sum())
