"""What the model knows of a table besides its values: its columns' kinds and its rows' ties."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from nogam.numerics import Array
from nogam.numerics.canonical import Positions

Kind = Literal["number", "count", "ordered", "binary", "category"]


@dataclass(frozen=True, eq=False)
class Design:
    """How the rows depend on each other. The default is that they do not.

    Attributes:
        group, time: the names of the columns that give the subject and the time.
        lags: how many earlier steps are among the columns. With any, the rows are in time order.
        lagged: for each such column, the variable that it repeats and from how many steps back.
        subjects: each row's subject, as a whole number.
        trends: functions of time, a row each, that may act on every column.
        weight_column, weights: the column of sampling weights, and each row's weight, above 0.
            The effects use them, and the graph does not.
        intervened: for each column that was set by hand in some rows, 1 in those rows, else 0.
    """

    group: str | None = None
    time: str | None = None
    lags: int = 0
    lagged: dict[str, tuple[str, int]] = field(default_factory=dict)
    subjects: Array | None = field(default=None, repr=False)
    trends: Array | None = field(default=None, repr=False)
    weight_column: str | None = None
    weights: Array | None = field(default=None, repr=False)
    intervened: dict[str, Array] = field(default_factory=dict, repr=False)

    def take(self, rows: Positions) -> Design:
        """The design of these rows, in that order."""
        return replace(
            self,
            subjects=None if self.subjects is None else self.subjects[rows],
            trends=None if self.trends is None else self.trends[:, rows],
            weights=None if self.weights is None else self.weights[rows],
            intervened={name: marks[rows] for name, marks in self.intervened.items()},
        )
