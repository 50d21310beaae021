"""Target leakage: a column that all but gives the outcome away has often come about after it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Protocol

import numpy as np
import pandas as pd

from nogam.knowledge import Knowledge
from nogam.model.design import Design, Kind
from nogam.numerics import Array

# The explained share from which a column is asked about, for an outcome of labels and for one of
# numbers. Lower ones find more leaks, and ask about more true causes. See benchmarks/leaks.py.
LABEL_THRESHOLD, NUMBER_THRESHOLD = 0.5, 0.8

_ROWS_A_BIN, _MOST_BINS = 15, 100
MOST_ROWS = 20_000
_LABELS = ("binary", "category")


class Table(Protocol):
    """What is read of a Prepared or a Result."""

    @property
    def data(self) -> pd.DataFrame: ...
    @property
    def kinds(self) -> Mapping[str, Kind]: ...
    @property
    def outcome(self) -> str | None: ...
    @property
    def cause_only(self) -> tuple[str, ...]: ...
    @property
    def derived(self) -> Mapping[str, tuple[str, ...]]: ...
    @property
    def design(self) -> Design: ...


def likely_leaks(table: Table, knowledge: Knowledge | None = None) -> list[str]:
    """The columns to ask about: each alone nearly determines the outcome. The strongest is first.

    A column is not asked about if `knowledge` or its role says on which side of the outcome it
    lies. The data cannot tell a leak from a very strong cause, so this is only ever a question.
    """
    outcome = table.outcome
    if outcome is None:
        return []
    earlier = {*table.cause_only, *table.design.lagged, *table.derived.get(outcome, ())}
    candidates = [name for name in table.data if name != outcome and name not in earlier]
    shares = explained_shares(table, unsettled(candidates, outcome, knowledge))
    threshold = LABEL_THRESHOLD if table.kinds.get(outcome) in _LABELS else NUMBER_THRESHOLD
    return sorted((name for name in shares if shares[name] >= threshold), key=lambda n: -shares[n])


def unsettled(names: Iterable[str], outcome: str, knowledge: Knowledge | None) -> list[str]:
    """Those of `names` that the knowledge puts neither after the outcome nor before it.

    A suggested tier before the outcome settles nothing, since it was made without the data.
    """
    if knowledge is None:
        return list(names)
    settled = set(knowledge.after(outcome))
    for tier in knowledge.tiers:
        if outcome not in tier:
            settled |= set(tier) - set(knowledge.suggested)
    for pair in (*knowledge.required, *knowledge.forbidden, *knowledge.unlinked):
        if outcome in pair:
            settled |= set(pair)
    return [name for name in names if name not in settled]


def explained_shares(table: Table, names: Iterable[str]) -> dict[str, float]:
    """The share of the outcome's variance that each column explains alone.

    It is the correlation ratio over the column's bins, adjusted for their number (Kelley's epsilon
    squared). An outcome of labels enters as indicators, which gives Goodman and Kruskal's tau,
    and any other as ranks.
    """
    rows = np.flatnonzero(table.data[table.outcome].notna())
    if len(rows) > MOST_ROWS:
        rows = np.random.default_rng(0).choice(rows, MOST_ROWS, replace=False)
    data = table.data.iloc[rows]
    if table.kinds.get(str(table.outcome)) in _LABELS:
        targets = pd.get_dummies(data[table.outcome]).to_numpy(dtype=float).T
    else:
        targets = data[table.outcome].rank().to_numpy()[None]
    targets = targets - targets.mean(axis=1, keepdims=True)
    return {name: _epsilon_squared(_bins(data[name]), targets) for name in names}


def _bins(values: pd.Series) -> np.ndarray:
    """A bin for each value if they are few, else for each quantile. The gaps are one bin more."""
    count = min(max(len(values) // _ROWS_A_BIN, 2), _MOST_BINS)
    if values.nunique() > count:
        values = np.ceil(values.rank(pct=True) * count)
    return pd.factorize(values, use_na_sentinel=False)[0]


def _epsilon_squared(bins: np.ndarray, targets: Array) -> float:
    """`bins` has the shape (rows,), and the centred `targets` have (targets, rows)."""
    sizes, total = np.bincount(bins), np.sum(targets**2)
    if total == 0 or len(sizes) == len(bins):
        return 0.0
    between = sum(np.sum(np.bincount(bins, target) ** 2 / sizes) for target in targets)
    return float(1 - (1 - between / total) * (len(bins) - 1) / (len(bins) - len(sizes)))
