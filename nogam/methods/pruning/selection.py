"""Stepwise selection of a node's parents: add, drop or exchange one at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from nogam.model.constraints import Constraints
from nogam.model.local_scores import LocalScores, mask_of, nodes_of
from nogam.model.screening import edge_penalty
from nogam.model.table import SEARCH_ROWS
from nogam.parallel import Pool

Change = tuple[int, int, int]  # a node, its old parents and its new ones

# Additions that a thorough search fits in each round: time against a missed weak parent.
_THOROUGH_TRIES = 4
# Exchanges are tried up to this many parents. Each costs two fits, and large fits are slow.
_MOST_EXCHANGED = 5
# From this many parents, a quick search fits the likeliest addition alone, and not two.
_MANY = 3
# From this sparsity on, even a strong parent may not be worth its penalty, so each is tried.
_SPARSE = 3
# Rows times columns squared, below which a search is over before a worker process could help.
_WORTH_WORKERS = 100_000


class Rules(NamedTuple):
    """For each node, the nodes that may be its parents, must be, and must come before it."""

    allowed: list[int]
    required: list[int]
    earlier: list[int]

    @classmethod
    def of(cls, constraints: Constraints) -> Rules:
        matrices = (constraints.allowed, constraints.required, constraints.before)
        return cls(*([mask_of(np.flatnonzero(causes)) for causes in each.T] for each in matrices))


class Selector:
    """Compares sets of parents by their gain less a penalty for each, within the constraints."""

    def __init__(
        self, local_scores: LocalScores, constraints: Constraints, sparsity: float = 1.0
    ) -> None:
        self.local_scores, self.sparsity = local_scores, sparsity
        self.penalty = sparsity * edge_penalty(local_scores.count, len(local_scores.columns))
        # On more rows, an addition shows what an exchange would.
        self.exchanging = local_scores.count <= SEARCH_ROWS
        self.allowed, self.required, self.earlier = Rules.of(constraints)

    @property
    def rules(self) -> Rules:
        return Rules(self.allowed, self.required, self.earlier)

    def under(self, rules: Rules) -> Selector:
        """The same selector under other rules."""
        other = copy(self)
        other.allowed, other.required, other.earlier = rules
        return other

    def advantage(self, changes: Iterable[Change]) -> float:
        """The nats by which the new parents beat the old, on the rows that all of them have."""
        changes, among, total = [each for each in changes if each[1] != each[2]], 0, 0.0
        for node, old, new in changes:
            among |= 1 << node | old | new
        for node, old, new in changes:
            total += self.local_scores.log_bayes_factor(
                node, new, among
            ) - self.local_scores.log_bayes_factor(node, old, among)
            total -= self.penalty * (new.bit_count() - old.bit_count())
        return total

    def select(self, node: int, before: int, start: int = 0, *, thorough: bool = False) -> int:
        """The best parents among the nodes `before`, searching from the set `start`."""
        allowed = before & self.allowed[node]
        best = start & allowed | self.required[node]
        seen, untested = {best}, thorough
        while True:
            better = self._after_adding(node, best, allowed, thorough)
            if better is None and untested:
                better = self._after_dropping(node, best, thorough)
            if (
                better is None
                and thorough
                and self.exchanging
                and best.bit_count() <= _MOST_EXCHANGED
            ):
                better = self._after_exchanging(node, best, allowed)
            if better is None or better in seen:  # with gaps, comparisons can go round in a circle
                return best
            best, untested = better, True
            seen.add(best)

    def _after_adding(self, node: int, now: int, allowed: int, thorough: bool) -> int | None:
        if not allowed & ~now:
            return None
        candidates = self.local_scores.candidates(node, now)
        additions = candidates.promising + candidates.possible if thorough else candidates.promising
        possible = [addition for addition in additions if not addition & ~allowed]
        quick_tries = 2 if now.bit_count() < _MANY else 1
        tries = possible[: _THOROUGH_TRIES if thorough else quick_tries]
        for addition in tries + [a for a in possible if a.bit_count() > 1][:1]:
            if self.advantage([(node, now, now | addition)]) > 0:
                return now | addition
        return None

    def _after_dropping(self, node: int, now: int, thorough: bool) -> int | None:
        """The best set with one parent less that gains, or None. A quick search tries one."""
        weak: Sequence[int] = self.local_scores.candidates(node, now).weak
        if self.sparsity >= _SPARSE:
            weak = nodes_of(now)
        optional = [parent for parent in weak if not self.required[node] >> parent & 1]
        tried = optional if thorough else optional[:1]
        return self._best(node, now, [now ^ 1 << parent for parent in tried])

    def _after_exchanging(self, node: int, now: int, allowed: int) -> int | None:
        """The best exchange of one parent that gains, or None.

        Two columns that say much the same block each other, so the first found would stay.
        """
        optional = nodes_of(now & ~self.required[node])
        return self._best(
            node, now, [t for p in optional for t in self.exchanges(node, now, p, allowed)]
        )

    def exchanges(self, node: int, now: int, parent: int, allowed: int) -> list[int]:
        """`now` with `parent` replaced by the likeliest other column, if any is promising."""
        rest = now ^ 1 << parent
        if not allowed & ~now:
            return []
        candidates = self.local_scores.candidates(node, rest).promising
        rivals = [addition for addition in candidates if not addition & ~(allowed & ~now)]
        return [rest | addition for addition in rivals[:1]]

    def _best(self, node: int, now: int, trials: list[int]) -> int | None:
        gains = [(self.advantage([(node, now, trial)]), trial) for trial in trials]
        gain, best = max(gains, default=(0, None))
        return best if gain > 0 else None


def search_pool(selector: Selector, workers: int) -> Pool[Selector]:
    """A pool whose tasks take the selector and share its scores. A small table gets one core.

    A local score is a fact of the table, so it does not matter which process computes it.
    """
    scores = selector.local_scores
    small = scores.count * len(scores.columns) ** 2 < _WORTH_WORKERS
    return Pool(selector, 1 if small else workers, scores.cache)
