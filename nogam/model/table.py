"""A table as the model sees it: in canonical form, with its wild cells as gaps."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

from nogam.model.design import Design, Kind
from nogam.model.local_scores import LocalScores, Memory
from nogam.model.outliers import wild_cells, wild_note
from nogam.model.variables import Variable
from nogam.numerics import Array
from nogam.numerics.canonical import canonical_layout, relabelled

# The most rows that the order, the margins and the checks use: weak directions against time.
SEARCH_ROWS = 4000

# A count with no more values is ordinal. The probit suits it better, and is slower with more.
_FEW_VALUES = 10


def search_rows(columns: int) -> int:
    """The rows for a table of this width: from 20 columns up, half of `SEARCH_ROWS`."""
    return SEARCH_ROWS * 10 // min(max(columns, 10), 20) // 100 * 100


class CanonicalTable:
    """A table with its nodes and rows in an order that the values and the seed alone decide.

    Attributes:
        names, kinds, signs: of each node. A sign of -1 means that the model sees it upside down.
        nodes, rows: where each stands in the table as given. Leading rows are a random sample.
        values: (rows, nodes), in the table's own units.
    """

    def __init__(
        self, values: Array, names: Sequence[str], kinds: Sequence[Kind], design: Design, seed: int
    ) -> None:
        values, wild = np.array(values, dtype=float, order="F"), {}
        for column, name, kind in zip(values.T, names, kinds, strict=True):
            # A value that was set by hand is no error, however far out it lies.
            natural = np.where(design.intervened.get(name, 0), np.nan, column)
            if kind in ("number", "count") and (cells := wild_cells(natural)).any():
                wild[name], column[cells] = column[cells], np.nan
        self.notes = wild_note(wild)
        nominal = np.array([kind == "category" for kind in kinds])
        ranks = relabelled(values, np.flatnonzero(nominal))
        self.rows, self.nodes, signs = canonical_layout(ranks, seed)
        if design.subjects is not None and len(values) > search_rows(len(names)):
            # A sample takes whole subjects.
            _, first, subject = np.unique(
                design.subjects[self.rows], return_index=True, return_inverse=True
            )
            self.rows = self.rows[np.argsort(first[subject], kind="stable")]
        self.signs = np.where(nominal, 1.0, signs)[self.nodes]
        self.names = [names[node] for node in self.nodes]
        self.kinds = [kinds[node] for node in self.nodes]
        self.values = values[np.ix_(self.rows, self.nodes)]
        self._ranks = self.values if ranks is values else ranks[np.ix_(self.rows, self.nodes)]
        self.design, self._seed = design.take(self.rows), seed

    def local_scores(self, most: int, memory: Memory | None = None) -> LocalScores:
        """The families of the first `most` rows. `memory` holds and receives what is fitted."""
        values, design = self.values[:most], self.design.take(np.arange(len(self.rows))[:most])
        columns = []
        for node, kind in enumerate(self.kinds):
            rank = self._ranks[:most, node] * self.signs[node]
            few = kind == "count" and len(np.unique(rank[~np.isnan(rank)])) <= _FEW_VALUES
            columns.append(
                Variable(
                    values[:, node],
                    rank,
                    nominal=kind == "category",
                    discrete=few or kind in ("ordered", "binary"),
                    seed=(self._seed, node),
                )
            )
        digest = blake2b(repr((self.kinds, self._seed)).encode())
        for part in (values, design.subjects, design.trends):
            digest.update(b"" if part is None else part.tobytes())
        intervened = {
            node: design.intervened[name] > 0
            for node, name in enumerate(self.names)
            if np.any(design.intervened.get(name, 0))
        }
        for node, marks in intervened.items():
            digest.update(f"set {node}".encode() + marks.tobytes())
        known = {} if memory is None else memory.setdefault(digest.digest(), {})
        return LocalScores(columns, design, known, intervened)
