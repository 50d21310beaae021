"""Choose a node's parents by adding and dropping one at a time. Sets of nodes are bit masks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.model.constraints import Constraints
from nogam.numerics.columns import Column
from nogam.numerics.regression import regress
from nogam.numerics.screening import Screen

_PROMISING = 4.0  # screened nats that earn a column a fit
_TRIES, _THOROUGH_TRIES = 2, 3


def edge_penalty(rows: int, columns: int) -> float:
    """The nats that an edge must gain beyond its share of the model's complexity.

    More columns give more false leads. With more rows the models' own small errors become
    significant, so it grows faster than the logarithm that chance alone would need.
    """
    return float((np.log(rows) / 3 + np.log(max(columns, 10))) * max(rows / 1000, 1) ** 0.6)


def mask_of(nodes: Iterable[int]) -> int:
    """The bit mask of `nodes`."""
    return sum(1 << int(node) for node in nodes)


def nodes_of(mask: int) -> list[int]:
    """The nodes of a bit mask, in rising order."""
    return [node for node in range(mask.bit_length()) if mask >> node & 1]


@dataclass(frozen=True)
class Family:
    """A node's model on a set of `parents`.

    Attributes:
        cost: the regression's cost plus the penalty for its parents, in nats.
        promising, doubtful: additions that may lower the cost, the likeliest first.
    """

    parents: int
    cost: float
    promising: tuple[int, ...] = ()
    doubtful: tuple[int, ...] = ()


class Selector:
    """Fits and remembers families. A fit depends on its node and parents alone, so threads that
    share a Selector get the same answers in any interleaving."""

    def __init__(
        self, columns: Sequence[Column], constraints: Constraints, penalty: float, *, careful: bool
    ) -> None:
        self.columns, self.penalty, self._careful = columns, penalty, careful
        self._screen = Screen(columns)
        self.allowed = [mask_of(np.flatnonzero(causes)) for causes in constraints.allowed.T]
        self.required = [mask_of(np.flatnonzero(causes)) for causes in constraints.required.T]
        self._families: dict[tuple[int, int], Family] = {}

    def family(self, node: int, parents: int) -> Family:
        """The model of `node` on exactly these parents."""
        known = self._families.get((node, parents))
        if known is None:
            known = self._families[node, parents] = self._fit(node, parents)
        return known

    def select(self, node: int, before: int, start: int = 0, *, thorough: bool = False) -> Family:
        """The best parents among the nodes `before`, searching from the set `start`."""
        allowed = before & self.allowed[node]
        best = self.family(node, start & allowed | self.required[node])
        untested = thorough
        while True:
            if better := self._after_adding(node, best, allowed, thorough):
                best, untested = better, True
            elif untested and (better := self._after_dropping(node, best)):
                best = better
            else:
                return best

    def _after_adding(self, node: int, now: Family, allowed: int, thorough: bool) -> Family | None:
        additions = now.promising + now.doubtful if thorough else now.promising
        possible = [addition for addition in additions if not addition & ~allowed]
        tries = possible[: _THOROUGH_TRIES if thorough else _TRIES]
        for addition in tries + [a for a in possible if a.bit_count() > 1][:1]:
            trial = self.family(node, now.parents | addition)
            if trial.cost < now.cost:
                return trial
        return None

    def _after_dropping(self, node: int, now: Family) -> Family | None:
        optional = nodes_of(now.parents & ~self.required[node])
        trials = [self.family(node, now.parents ^ 1 << parent) for parent in optional]
        return min((t for t in trials if t.cost < now.cost), key=lambda t: t.cost, default=None)

    def _fit(self, node: int, mask: int) -> Family:
        if not len(self.columns[node].targets):
            return Family(mask, 0.0)
        parents = nodes_of(mask)
        causes = [self.columns[parent] for parent in parents]
        fit = regress(self.columns[node], causes, careful=self._careful)
        gains, pairs = self._screen.gains(fit, node, parents)
        ranked = [(gains[at], 1 << at) for at in np.argsort(-gains).tolist()]
        promising = [bit for gain, bit in ranked if gain > _PROMISING]
        doubtful = [bit for gain, bit in ranked if 1.5 < gain <= _PROMISING]
        cost = fit.cost + self.penalty * len(parents)
        return Family(mask, cost, (*promising, *map(mask_of, pairs)), tuple(doubtful))
