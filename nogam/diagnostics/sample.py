"""The rows of a result that diagnostics and effects are fitted on, with their local scores."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from nogam.errors import InputError
from nogam.model.design import Kind
from nogam.model.fitted import Fitted
from nogam.model.gaps import imputation_donors
from nogam.model.local_scores import mask_of
from nogam.model.table import CanonicalTable, search_rows
from nogam.numerics import Array
from nogam.result import Result
from nogam.wording import listed, quoted


class Sample:
    """A random sample of a result's rows, which does not depend on how the table was written.

    Attributes:
        rows: their positions in `Result.data`, of shape (rows,). There are at most `most`.
        columns: name -> values in the units of `Result.data`, with NaN at gaps and wild cells.
        node: name -> its position among the columns of `local_scores`.
        ranges: name -> least and greatest value among all the cells that are not wild.
        notes: what was sampled or set aside.
    """

    def __init__(self, result: Result, most: int) -> None:
        names, seed = list(result.data.columns), int(result.settings.get("seed", 0))
        kinds = [_kind(result, name) for name in names]
        table = CanonicalTable(result.data.to_numpy(dtype=float), names, kinds, result.design, seed)
        self.local_scores = table.local_scores(most, result.memory)
        self.rows, self.design = table.rows[:most], self.local_scores.design
        self.node = {name: node for node, name in enumerate(table.names)}
        self.columns = {
            name: self.local_scores.columns[at].values for name, at in self.node.items()
        }
        self.ranges = {
            name: (float(np.nanmin(values)), float(np.nanmax(values)))
            for name, values in zip(table.names, table.values.T, strict=True)
        }
        notes = [note for note in table.notes if note not in result.notes]
        if len(table.rows) > most:
            notes.append(f"Fitted on a random sample of {most:,} of the {len(table.rows):,} rows.")
        self.notes = tuple(notes)
        self._fits: dict[tuple[str, tuple[str, ...]], Fitted] = {}

    @cached_property
    def filled(self) -> dict[str, Array]:
        """`columns` with plausible values in the gaps, to carry whole rows through a graph."""
        pairs = zip(self.columns.items(), imputation_donors(self.local_scores.columns), strict=True)
        return {name: values[rows] for (name, values), rows in pairs}

    def ordered(self, names: Iterable[str]) -> tuple[str, ...]:
        """`names` in the canonical order."""
        return tuple(sorted(set(names), key=self.node.__getitem__))

    def mask(self, names: Iterable[str]) -> int:
        """`names` as a set of nodes."""
        return mask_of(self.node[name] for name in set(names))

    def fit(self, name: str, parents: Iterable[str]) -> Fitted:
        """Fit a column on any others, on the rows that have them all."""
        key = name, self.ordered(parents)
        if key not in self._fits:
            local_scores, mask = self.local_scores, self.mask(key[1])
            if (fit := local_scores.fit(self.node[name], mask)) is None:
                raise InputError(
                    f"Too few rows have {quoted(name)} together with {listed(key[1])}. Leave out "
                    "the columns with most missing values."
                )
            causes = {parent: local_scores.columns[self.node[parent]] for parent in key[1]}
            rows = local_scores.family_rows(self.node[name], mask).chosen
            self._fits[key] = Fitted(fit, local_scores.columns[self.node[name]], causes, rows)
        return self._fits[key]


def draw_sample(result: Result, most: int | None = None) -> Sample:
    """Draw at most `most` rows of `result`: by default those that gave its order."""
    if not isinstance(result, Result):
        raise InputError(
            f"This needs a result, not a {type(result).__name__}. Give what nogam.discover returns."
        )
    return Sample(result, most or search_rows(len(result.order)))


def _kind(result: Result, name: str) -> Kind:
    labels = len(result.categories.get(name, ()))
    return result.kinds.get(name, "category" if labels > 2 else "binary" if labels else "number")
