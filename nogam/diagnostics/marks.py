"""Carry what the checks and the resamples say onto a graph's edges."""

from __future__ import annotations

from dataclasses import dataclass, replace

import networkx as nx

from nogam.diagnostics.records import Checks
from nogam.diagnostics.stability.frequencies import Stability
from nogam.result import Result


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The checks and the stability selection of one result, as far as they have been run."""

    checks: Checks | None = None
    stability: Stability | None = None

    def mark(self, result: Result) -> Result:
        """A copy of `result` whose edges carry their checks and `frequency`, where known."""
        graph = result.graph.copy()
        if self.checks is not None:
            for edge in self.checks.edges:
                marks = graph.edges[edge.source, edge.target]
                marks["undecided"] = edge.undecided
                if edge.confidence is not None:
                    marks.update(
                        confidence=edge.confidence, hidden_cause=edge.hidden_cause, sign=edge.sign
                    )
                if edge.basis:
                    marks["basis"] = edge.basis
        if self.stability is not None:
            frequency = self.stability.frequency
            for cause, effect, marks in graph.edges(data=True):
                marks["frequency"] = float(frequency.at[cause, effect])
        return replace(result, graph=graph)

    def mark_consensus(self, graph: nx.DiGraph) -> nx.DiGraph:
        """A copy of a consensus `graph`, with `undecided` on the links that the checks saw.

        A link that runs against the single run's direction is undecided for that reason alone.
        """
        graph = graph.copy()
        for edge in self.checks.edges if self.checks else ():
            if graph.has_edge(edge.source, edge.target):
                marks = graph.edges[edge.source, edge.target]
                if edge.basis and "undecided" not in marks:
                    marks["basis"] = edge.basis
                marks.setdefault("undecided", edge.undecided)
            elif graph.has_edge(edge.target, edge.source):
                graph.edges[edge.target, edge.source]["undecided"] = True
        return graph
