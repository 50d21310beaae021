"""The edges' selection frequencies over subsamples, and the consensus graph."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd

from nogam.errors import check_positive
from nogam.notebook import html_of
from nogam.numerics import Array

THRESHOLD = 0.5  # a higher one keeps fewer false edges, and fewer weak true ones


@dataclass(frozen=True, eq=False)
class Stability:
    """The edges found on resamples of the rows. In every matrix the row is the cause.

    Attributes:
        names: the variables, in the data's column order.
        resamples: the number of runs.
        rows: the rows in each, drawn without replacement. Subjects and blocks give about as many.
        seed: fixed the draws.
        counts: the runs that found each edge, of shape (variables, variables).
        strengths: each edge's mean strength in those runs, or 0, in the same shape.
        before: pairs whose first must come before its second, by the knowledge.
        notes: what the user should know.
    """

    names: tuple[str, ...]
    resamples: int
    rows: int
    seed: int
    counts: Array = field(repr=False)
    strengths: Array = field(repr=False)
    before: tuple[tuple[str, str], ...] = field(repr=False)
    notes: tuple[str, ...]

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def frequency(self) -> pd.DataFrame:
        """The share of runs with an edge from the row to the column, from 0 to 1."""
        names = list(self.names)
        return pd.DataFrame(self.counts / self.resamples, index=names, columns=names)

    @property
    def linked(self) -> pd.DataFrame:
        """The share of runs with an edge between the two, in either direction."""
        names = list(self.names)
        return pd.DataFrame((self.counts + self.counts.T) / self.resamples, names, names)

    def pair_table(self) -> pd.DataFrame:
        """A row for each pair that was ever linked, turned its commoner way, steadiest first.

        `frequency` is the share of runs with source -> target, `reverse` that with the
        opposite edge, and `linked` their sum.
        """
        records = []
        for pair in combinations(range(len(self.names)), 2):
            i, j = max(pair, pair[::-1], key=lambda edge: (self.counts[edge], self.strengths[edge]))
            along, against = self.counts[i, j], self.counts[j, i]
            if along:
                shares = np.array([along + against, along, against]) / self.resamples
                records.append((self.names[i], self.names[j], *shares))
        table = pd.DataFrame(
            records, columns=["source", "target", "linked", "frequency", "reverse"]
        )
        return table.sort_values(["frequency", "linked"], ascending=False, ignore_index=True)

    def consensus(self, threshold: float = THRESHOLD) -> nx.DiGraph:
        """The acyclic graph of the edges found in at least `threshold` of the runs.

        Edges go in from the most frequent down. One that would close a cycle, or a path
        against the knowledge's order, stays out and is listed in `graph.graph["left_out"]`.
        Each edge has its `frequency` and mean `strength`, and is marked `undecided` if its
        reverse reaches the threshold too.
        """
        check_positive("threshold", threshold, most=1)
        shares = self.counts / self.resamples
        passing = [(i, j) for i, j in np.argwhere(shares >= threshold - 1e-12)]
        passing.sort(key=lambda edge: (-shares[edge], -self.strengths[edge]))
        graph = nx.DiGraph(left_out=[])
        graph.add_nodes_from(self.names)
        precedence = graph.copy()
        precedence.add_edges_from(self.before)
        for i, j in passing:
            cause, effect = self.names[i], self.names[j]
            if graph.has_edge(effect, cause):
                graph.edges[effect, cause]["undecided"] = True
                continue
            if nx.has_path(precedence, effect, cause):
                graph.graph["left_out"].append((cause, effect))
                continue
            precedence.add_edge(cause, effect)
            strength, frequency = float(self.strengths[i, j]), float(shares[i, j])
            graph.add_edge(cause, effect, strength=strength, frequency=frequency)
        return graph
