"""What the evidence takes from a result: the rows to fit on, and the knowledge."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.evidence.basis import Axis
from nogam.knowledge import constraints_from
from nogam.model.constraints import Constraints
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions, canonical_layout
from nogam.result import Result
from nogam.wording import counted, listed

# A value is wild when it lies this many times the width of a column's middle 98% beyond it.
_WILD = 3.0


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows in a shuffled order that does not depend on how the table was written.

    Attributes:
        rows: their positions in `Result.data`.
        columns: name -> values, in the user's units and in a canonical order of the names.
        ranges: name -> least and greatest value among all the rows that are not wild.
        notes: what was sampled or set aside.
    """

    rows: Positions
    columns: dict[str, Array]
    axes: dict[str, Axis]
    ranges: dict[str, tuple[float, float]]
    notes: tuple[str, ...]

    def ordered(self, names: Iterable[str]) -> tuple[str, ...]:
        """`names` in the canonical order."""
        wanted = set(names)
        return tuple(name for name in self.columns if name in wanted)

    def matrix(self, names: Sequence[str]) -> Array:
        """A new array with a column for each of `names`."""
        return np.array([self.columns[name] for name in names]).reshape(-1, len(self.rows)).T

    def inputs(self, parents: Sequence[str]) -> tuple[Array, list[Axis]]:
        """What a regression on `parents` takes."""
        return self.matrix(parents), [self.axes[name] for name in parents]


def draw_sample(result: Result, most: int) -> Sample:
    """At most `most` rows of the result's data, without those that hold a wild value."""
    if not isinstance(result, Result):
        raise InputError(
            f"This needs a result, not a {type(result).__name__}. Give what nogam.discover returns."
        )
    values, names = result.data.to_numpy(dtype=float), result.data.columns
    wild = _wild_cells(values) & ~names.isin(list(result.categories))
    tame = np.flatnonzero(~wild.any(axis=1))
    values = values[tame]
    notes = []
    if wild.any():
        notes.append(
            f"Set aside for a wild value in {listed(names[wild.any(axis=0)])}: "
            f"{counted(len(wild) - len(tame), 'row')}."
        )
    if len(tame) > most:
        notes.append(f"Fitted on a random sample of {most:,} of the {len(tame):,} rows.")
    rows, order, _ = canonical_layout(values, 0)
    frame = pd.DataFrame(values[rows[:most]], columns=names)
    columns = {name: frame[name].to_numpy() for name in names[order]}
    axes = {n: Axis.of(x, categorical=n in result.categories) for n, x in columns.items()}
    ranges = {n: (float(x.min()), float(x.max())) for n, x in zip(names, values.T, strict=True)}
    return Sample(tame[rows[:most]], columns, axes, ranges, tuple(notes))


def constraints_of(result: Result, names: Sequence[str]) -> Constraints:
    """The knowledge that `result` respects, as masks over its variables in the order `names`."""
    mentioned = result.knowledge.names if result.knowledge else ()
    left_out = {name: "not analysed" for name in mentioned if name not in names}
    return constraints_from(result.knowledge, names, result.categories, left_out)


def _wild_cells(values: Array) -> Mask:
    tail = max(len(values) // 100, 2)
    low, high = np.sort(values, axis=0)[[tail, -tail - 1]]
    reach = _WILD * (high - low)
    wild = ((values < low - reach) | (values > high + reach)) & (reach > 0)
    # Where such values are in many rows they are the data's nature, not accidents.
    return wild if wild.any(axis=1).mean() <= 0.2 else np.zeros_like(wild)
