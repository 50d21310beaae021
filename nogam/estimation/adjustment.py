"""What to hold fixed for a total effect, as the graph is drawn and with doubtful links turned."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from nogam.diagnostics.links import Link, link_kind
from nogam.model.constraints import Constraints

Edge = tuple[str, str]


@dataclass(frozen=True)
class Reading:
    """One way to read the graph, for one driver.

    Attributes:
        after: what the driver acts on, directly or not.
        turned: the drawn links that this reading does not follow.
    """

    after: frozenset[str]
    turned: tuple[Edge, ...] = ()


class Readings:
    """A marked graph, with the knowledge that says which of its links could be turned round."""

    def __init__(self, graph: nx.DiGraph, names: Sequence[str], constraints: Constraints) -> None:
        self.graph, self._constraints = graph, constraints
        self._at = {name: at for at, name in enumerate(names)}
        self.open = [
            (a, b)
            for a, b in graph.edges
            if self.kind((a, b)) != "arrow" and constraints.allowed[self._at[b], self._at[a]]
        ]
        self.hidden = [edge for edge in graph.edges if self.kind(edge) == "hidden"]

    def kind(self, edge: Edge) -> Link:
        return link_kind(self.graph.edges[edge])

    def paths_to(self, outcome: str) -> dict[str, tuple[str, ...]]:
        """For each cause of `outcome`, the chain whose links are most likely all to hold."""

        def cost(_a: str, _b: str, marks: dict[str, float]) -> float:
            belief = marks.get("confidence", 0.5 if marks.get("undecided") else 1)
            return 0.01 - math.log(max(belief, 1e-9))  # the shorter of two that are as likely

        backwards = self.graph.reverse(copy=False)
        paths = nx.single_source_dijkstra_path(backwards, outcome, weight=cost)
        return {name: tuple(reversed(path)) for name, path in paths.items() if name != outcome}

    def confidence(self, path: Sequence[str]) -> float | None:
        """The product of the links' confidences, if they have any."""
        beliefs = [self.graph.edges[edge].get("confidence") for edge in pairwise(path)]
        return None if None in beliefs else math.prod(beliefs)

    def drawn(self, driver: str) -> Reading:
        """The graph as it stands."""
        return Reading(frozenset(nx.descendants(self.graph, driver)))

    def latest(self, driver: str, kept: Iterable[Edge] = ()) -> Reading:
        """The driver acts only along arrows that cannot be doubted, and along `kept`."""
        doubted = {*self.open, *self.hidden} - set(kept)
        after = nx.descendants(nx.restricted_view(self.graph, (), doubted), driver)
        leaving = self.graph.out_edges([driver, *sorted(after)])
        return Reading(frozenset(after), tuple(edge for edge in leaving if edge[1] not in after))

    def earliest(self, driver: str, outcome: str) -> Reading:
        """Every open link that can lead away from the driver does so."""
        firm = nx.restricted_view(self.graph, (), self.open)
        either_way = nx.DiGraph(self.graph.edges)
        either_way.add_edges_from((b, a) for a, b in self.open if b != outcome)
        either_way.add_node(driver)
        either_way.remove_nodes_from(nx.ancestors(firm, driver))
        after = nx.descendants(either_way, driver)
        gained = after - self.drawn(driver).after
        turned = [(a, b) for a, b in self.open if a in gained and (b == driver or b in after)]
        return Reading(frozenset(after), tuple(sorted(turned, key=lambda e: driver not in e)))

    def adjustment(self, driver: str, reading: Reading) -> tuple[list[str], list[str]]:
        """The driver's parents under that reading, and all else that may come before it.

        The parents block every back door, and still do with any of the rest, since none of those
        is an effect of the driver. They guard against a common cause too weak to be drawn.
        """
        known_later = self._constraints.before[self._at[driver]]
        earlier = [name for name in self._at if name != driver and name not in reading.after]
        beside = set(nx.all_neighbors(self.graph, driver))
        rest = [name for name in earlier if name not in beside and not known_later[self._at[name]]]
        return [name for name in earlier if name in beside], rest
