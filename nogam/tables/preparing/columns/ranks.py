"""Ranks look like row numbers. They are told apart by what they go with."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from nogam import hints
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.derived.relations import some_rows
from nogam.tables.preparing.rows.series import monotone

_CHANCE = 1e-3  # of taking a shuffled row number for a rank. Lower, and weak ranks are lost
_BINS = 4  # a side, in the chi-squared test. More see finer links, and need more rows


def restore_ranks(columns: list[Column]) -> None:
    """Take as a measurement each "row number" that neither counts the rows nor is named so."""
    suspects = [
        column
        for column in columns
        if column.report.kind == "row number"
        and not any(rule(column.name) for rule in (hints.names_counter, hints.names_identifier))
        and not (hints.names_time(column.name) or monotone(column))
    ]
    measured = [c for c in columns if c.report.kind in ("continuous", "few values", "binary")]
    stems = {re.sub(r"\d+$", "0", column.name) for column in measured}
    for column in suspects:
        one_of_a_set = re.sub(r"\d+$", "0", column.name) in stems or len(suspects) > 2
        if one_of_a_set or "rank" in hints.words(column.name) or _depends(column, measured):
            column.report.kind = "continuous"


def _depends(column: Column, others: list[Column]) -> bool:
    own = _binned(column)
    for other in others:
        cells = pd.crosstab(own, _binned(other)).to_numpy()
        if min(cells.shape) > 1:
            expected = np.outer(cells.sum(axis=1), cells.sum(axis=0)) / cells.sum()
            freedom = (cells.shape[0] - 1) * (cells.shape[1] - 1)
            if chdtrc(freedom, ((cells - expected) ** 2 / expected).sum()) < _CHANCE / len(others):
                return True
    return False


def _binned(column: Column) -> pd.Series:
    return np.ceil(_BINS * pd.Series(some_rows(column.values)).rank(pct=True))
