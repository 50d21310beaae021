"""The cache of local scores: each family's log Bayes factor, computed once.

Sets of nodes are bit masks. Scores on different rows differ by more than an edge is worth. So where
values are missing, families are compared on the rows that have every column of all of them
(test-wise deletion), and nothing is imputed.

A column's own family leaves out the rows in which it was set by hand, and its effects' families
keep them. That is the likelihood of perfect interventions (Hauser and Buehlmann 2012).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from nogam.model.design import Design
from nogam.model.family import fit_family
from nogam.model.gaps import imputation_donors
from nogam.model.likelihoods import Fit
from nogam.model.rows import RowSubset
from nogam.model.screening import Candidates, ScoreTests, closeness
from nogam.model.variables import Variable
from nogam.numerics import Array, Mask, Single
from nogam.numerics.canonical import standardise

T = TypeVar("T")
Memory = dict[bytes, dict[Hashable, Any]]  # by the table's digest: small answers, and no fits

# With fewer complete rows a family gains nothing. A lower bound would trust noisier fits.
_FEWEST_ROWS = 12
# Up to this many columns, every fit is screened at once. That costs little, and spares a refit.
_NARROW = 40
# The latest fits are kept whole, for their residuals: memory against refits.
_FITS_KEPT, _ROWS_KEPT = 12, 60_000


def mask_of(nodes: Iterable[int]) -> int:
    """The bit mask of `nodes`."""
    return sum(1 << int(node) for node in nodes)


def nodes_of(mask: int) -> list[int]:
    """The nodes of a bit mask, in rising order."""
    nodes = []
    while mask:
        nodes.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return nodes


class LocalScores:
    """The local scores of one table, cached.

    A fit depends on its node, parents and rows alone, so any order of asking gives the same.

    Attributes:
        intervened: for each node that was set by hand in some rows, the mask of those, (rows,).
        cache: `Result.memory` keeps it, and worker processes share it. The key (node, parents) has
            `Candidates`, whose `gain` is the local score, and (node, parents, complete columns) the
            score alone. Other users of `cached`, such as leaf selection, have keys of their own.
    """

    def __init__(
        self,
        columns: Sequence[Variable],
        design: Design,
        cache: dict[Hashable, Any],
        intervened: Mapping[int, Mask],
    ) -> None:
        self.columns, self.design, self.cache = columns, design, cache
        self.intervened = intervened
        self._effects = {node: columns[node].without(marks) for node, marks in intervened.items()}
        self.count = len(columns[0].values)
        self.incomplete = mask_of(at for at, each in enumerate(columns) if not each.present.all())
        self._complete = lru_cache(maxsize=None)(self._complete_with)
        self._rows = lru_cache(maxsize=32)(self._subset)
        kept = min(_FITS_KEPT, _ROWS_KEPT // self.count)
        self._fit = lru_cache(maxsize=kept or 1)(self._fitted)

    def __reduce__(self) -> tuple[Any, ...]:
        return LocalScores, (self.columns, self.design, self.cache, self.intervened)

    def rows(self, nodes: int) -> RowSubset:
        """The rows in which all of `nodes` are present."""
        return self._rows(self._complete(nodes & self.incomplete), None)

    def family_rows(self, node: int, parents: int, among: int = 0) -> RowSubset:
        """The rows of `fit`: those that have all its columns, and where `node` was not set."""
        complete = self._key(node, parents, among)[2]
        return self._rows(complete, node if node in self.intervened else None)

    def fit(self, node: int, parents: int, among: int = 0) -> Fit | None:
        """The family on the rows that also have the columns `among`. None if those are too few."""
        return self._fit(*self._key(node, parents, among))

    def log_bayes_factor(self, node: int, parents: int, among: int = 0) -> float:
        """The local score: the log Bayes factor of `parents` against none, on the rows of `fit`."""
        key = self._key(node, parents, among)
        screened = len(self.columns) <= _NARROW or (node, parents) in self.cache
        if screened and (not self.incomplete or key == self._key(node, parents, 0)):
            return self.candidates(
                node, parents
            ).gain  # most are wanted, and would take the fit again

        def gain() -> float:
            fit = self._fit(*key) if parents or self.rows(0).has_fixed_effects else None
            return fit.gain if fit else 0.0

        return self.cached(key, gain)

    def candidates(self, node: int, parents: int) -> Candidates:
        """The further parents that the family's residuals point to."""

        def candidates() -> Candidates:
            fit, rows = self.fit(node, parents), self.family_rows(node, parents)
            if fit is None:
                return Candidates(weak=tuple(nodes_of(parents)))
            found = self._score_tests.candidates(fit, rows, node, nodes_of(parents))
            return found._replace(gain=fit.gain) if parents or rows.has_fixed_effects else found

        return self.cached((node, parents), candidates)

    def likelihood(self, node: int, parents: int) -> str:
        """The name of the family's best likelihood."""
        return self.candidates(node, parents).likelihood

    def is_nonadditive(self, node: int, parents: int) -> bool:
        """Whether a number needs more than additive noise."""
        return self.likelihood(node, parents) in ("warped", "uneven")

    def cached(self, key: Hashable, work: Callable[[], T]) -> T:
        """`work()`, unless it was done under this key before. It must be a fact of the table."""
        if key not in self.cache:
            self.cache[key] = work()
        return self.cache[key]

    @cached_property
    def closeness(self) -> Array:
        """The marginal association, (nodes, nodes): above 0 for two columns that go together."""
        return closeness(self.columns, self.rows(0))

    @cached_property
    def points(self) -> Single:
        """The table, (nodes, rows), within-transformed, standardised and with its gaps imputed."""
        pairs = zip(self.columns, imputation_donors(self.columns), strict=True)
        demeaned = self.rows(0).within(np.array([each.spread[rows] for each, rows in pairs]))
        return np.ascontiguousarray(standardise(demeaned.T).T, dtype=np.float32)

    @cached_property
    def _score_tests(self) -> ScoreTests:
        return ScoreTests(self.columns, self.rows(0))

    def _key(self, node: int, parents: int, among: int) -> tuple[int, int, int]:
        return node, parents, self._complete((among | parents | 1 << node) & self.incomplete)

    def _chosen(self, nodes: int) -> Mask:
        chosen = np.ones(self.count, dtype=bool)
        for node in nodes_of(nodes):
            chosen &= self.columns[node].present
        return chosen

    def _subset(self, complete: int, effect: int | None) -> RowSubset:
        chosen = self._chosen(complete)
        if effect is not None:
            chosen &= ~self.intervened[effect]
        return RowSubset(chosen, self.design)

    def _complete_with(self, nodes: int) -> int:
        """All the columns that have no gap where `nodes` have none: one name for those rows."""
        chosen = self._chosen(nodes)
        return mask_of(
            at for at in nodes_of(self.incomplete) if self.columns[at].present[chosen].all()
        )

    def _fitted(self, node: int, parents: int, among: int) -> Fit | None:
        rows = self.family_rows(node, parents, among)
        if rows.count < min(_FEWEST_ROWS, self.count) or rows.freedom < 3:
            return None
        effect = self._effects.get(node, self.columns[node])
        return fit_family(effect, [self.columns[p] for p in nodes_of(parents)], rows)
