"""A table's columns as they are read, before any is chosen or left out."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from nogam.numerics import Mask
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import frames
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.columns.gates import find_gate
from nogam.tables.preparing.columns.ranks import restore_ranks
from nogam.tables.preparing.columns.ticks import read_tick_boxes
from nogam.tables.preparing.rows.counts import expanded_rows, mark_row_numbers
from nogam.tables.preparing.rows.experiments import set_rows
from nogam.tables.reading.options import NOTES


@dataclass(frozen=True, eq=False)
class DescribedTable:
    """Every column of a table, on the rows that any counts stand for.

    Attributes:
        index: the rows' labels.
        choices: the user's choices, in the columns' new names.
        by_hand: for each column that an experiment set, the rows in which it did.
    """

    columns: list[Column]
    index: pd.Index
    choices: Choices
    by_hand: dict[str, Mask]
    notes: list[str]


def describe_table(frame: pd.DataFrame, choices: Choices) -> DescribedTable:
    """Name and describe the columns. The counts and conditions go first, as they bear on all."""
    originals, made_up = frames.unique_names(frame.columns)
    names, choices = frames.renamed(originals, choices)
    said = [*frame.attrs.get(NOTES, ()), *made_up]

    def described(name: str) -> Column:
        return frames.describe(name, frame.iloc[:, names.index(name)], choices)[0]

    repeats = None
    if choices.counts in names:  # an unknown name is refused once all names are known
        repeats, remarks = expanded_rows(described(choices.counts), frame)
        frame = frame.iloc[repeats]
        said += remarks
    by_hand: dict[str, Mask] = {}
    for condition in filter(names.__contains__, choices.intervened):
        marks, note = set_rows(described(condition), choices.intervened[condition])
        by_hand |= {name: by_hand.get(name, False) | rows for name, rows in marks.items()}
        said.append(note)

    columns = []
    for name, (_, cells) in zip(names, frame.items(), strict=True):
        column, remarks = frames.describe(name, cells, choices, by_hand.get(name))
        columns.append(column)
        said += remarks
    classes = [c for c in columns if c.report.kind in ("binary", "categorical", "few values")]
    for at, column in enumerate(columns):
        # Zeros that another column decides are real, as the area of a floor that a house lacks is.
        if column.zeros is not None and find_gate(column.zeros, classes):
            columns[at] = frames.describe(column.name, frame.iloc[:, at], choices, column.zeros)[0]
        columns[at].report.original = originals[at]
    said += read_tick_boxes(columns)
    restore_ranks(columns)
    if repeats is None:
        return DescribedTable(columns, frame.index, choices, by_hand, said)
    mark_row_numbers(columns, repeats)
    return DescribedTable(columns, pd.RangeIndex(len(frame)), choices, by_hand, said)
