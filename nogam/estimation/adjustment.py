"""Adjustment sets, from what is known of the causal order.

Adjusting for all that comes before a cause, and for nothing that follows it, meets the back-door
criterion (Pearl 2009) whichever edges were found. Where the order is not known, there are several
readings, and an effect is estimated under each.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from nogam.constraints import constraints_of
from nogam.diagnostics.links import Link, link_kind
from nogam.hints import names_root
from nogam.result import Result

Edge = tuple[str, str]


class Readings(NamedTuple):
    """Three adjustment sets for one cause. They are equal where the whole order is known.

    Attributes:
        drawn: all but what the graph draws downstream of the cause or the outcome.
        late: all but what is known to follow, as if the cause came as late as it may.
        early: only what is known to come before, as if it came as early as it may.
    """

    drawn: frozenset[str]
    late: frozenset[str]
    early: frozenset[str]


class CausalOrder:
    """What is known of the order: what the user stated, arrows to believe, and names such as age.

    `graph` is the result's, with the marks of the checks.
    """

    def __init__(self, result: Result, graph: nx.DiGraph) -> None:
        self.result, self.graph, names = result, graph, list(result.data)
        constraints = constraints_of(result, result.knowledge)
        self._stated = nx.DiGraph()
        self._stated.add_nodes_from(names)
        self._stated.add_edges_from(
            (names[a], names[b]) for a, b in np.argwhere(constraints.before)
        )
        self._stated.add_edges_from(
            (gate, name) for name, (gate, _) in result.gates.items() if {gate, name} <= set(names)
        )
        reversible = {(names[b], names[a]) for a, b in np.argwhere(constraints.allowed)}
        self._firm = self._stated.copy()
        self._firm.add_edges_from(
            edge
            for edge in graph.edges
            if self.kind(edge) in ("arrow", "unconfirmed") or edge not in reversible
        )
        tiers = result.knowledge.tiers if result.knowledge else ()
        self._tier = {name: level for level, tier in enumerate(tiers) for name in tier}

    def kind(self, edge: Edge) -> Link:
        return link_kind(self.graph.edges[edge])

    def stated_before(self, cause: str) -> set[str]:
        """The columns that the user's statements keep `cause` from acting on.

        A cause-only or randomised column leads the graph's order whatever its tier, but what was
        measured in an earlier tier still came before it.
        """
        uncaused = {*self.result.cause_only, *self.result.design.lagged}
        own = self._tier.get(cause, -1)
        earlier = {name for name in self._stated if self._tier.get(name, math.inf) < own}
        return (uncaused | earlier | set(self._stated.pred[cause])) - {cause}

    def stated_after(self, name: str) -> set[str]:
        """The columns that the user's statements put after `name`."""
        return set(self._stated.succ[name]) - self.stated_before(name)

    def known_after(self, name: str) -> set[str]:
        """Those, and whatever follows `name` along arrows whose direction is settled."""
        return nx.descendants(self._firm, name) - self.stated_before(name)

    def readings(self, cause: str, outcome: str) -> Readings:
        """The sets for the effect of `cause` on `outcome`, supposing that the cause comes first."""
        stated = self.stated_before(cause) - {outcome}
        after = self.known_after(cause) | self.known_after(outcome) | {cause, outcome}
        named = {name for name in self.graph if names_root(name)} - self.stated_after(outcome)
        if cause not in self.result.randomised and cause not in self.result.cause_only:
            named -= self.stated_after(cause)
        named -= {cause, outcome, *self._later_tiers(cause), *nx.descendants(self.graph, cause)}
        early = frozenset(stated | named | (nx.ancestors(self._firm, cause) - after))
        late = early if names_root(cause) else early | (set(self.graph) - after)
        downstream = nx.descendants(self.graph, cause) | nx.descendants(self.graph, outcome)
        return Readings(early | (late - downstream), late, early)

    def moderators(self, cause: str, outcome: str) -> set[str]:
        """The columns that the cause is not seen or said to act on, by which rows may be split."""
        downstream = nx.descendants(self.graph, cause) | nx.descendants(self.graph, outcome)
        later = self._later_tiers(cause) | self.stated_after(outcome) | downstream
        if cause in self.result.design.lagged:
            later = set(self.graph)
        return (set(self.graph) - later | self.stated_before(cause)) - {cause, outcome}

    def paths_to(self, outcome: str) -> dict[str, tuple[str, ...]]:
        """For each ancestor of `outcome`, the chain whose links are most likely all to hold."""

        def cost(_a: str, _b: str, marks: dict[str, float]) -> float:
            belief = marks.get("confidence", 0.5 if marks.get("undecided") else 1)
            return 0.01 - math.log(max(belief, 1e-9))  # the shorter of two that are as likely

        backwards = self.graph.reverse(copy=False)
        paths = nx.single_source_dijkstra_path(backwards, outcome, weight=cost)
        return {name: tuple(reversed(path)) for name, path in paths.items() if name != outcome}

    def confidence(self, path: Sequence[str]) -> float | None:
        """The product of the links' confidences, if there is a path and they have any."""
        beliefs = [self.graph.edges[edge].get("confidence") for edge in pairwise(path)]
        return None if None in beliefs or not beliefs else math.prod(beliefs)

    def leave_free(self, held: Iterable[str], names: Iterable[str]) -> set[str]:
        """`held` without the last term of any formula that it would fix one of `names` by."""
        held = set(held)
        for name in names:
            terms = self.result.derived.get(name, ())
            if terms and held.issuperset(terms):
                held.remove(max(terms, key=self.result.order.index))
        return held

    def _later_tiers(self, cause: str) -> set[str]:
        own = self._tier.get(cause, math.inf)
        return {name for name, level in self._tier.items() if level > own}
