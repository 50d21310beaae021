"""What a run returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import pandas as pd

from nogam.knowledge import Knowledge
from nogam.model.design import Design, Kind
from nogam.notebook import html_of
from nogam.progress import Move, Progress, ProgressCallback, ScoreFit, Step

# Released programs import all of these from here.
__all__ = ["Move", "Progress", "ProgressCallback", "Result", "ScoreFit", "Step"]


@dataclass(frozen=True, eq=False)
class Result:
    """A causal graph, with the record of how it was found.

    Attributes:
        method: the method's name.
        order: column names, causes first.
        graph: edges run from cause to effect. Each has a `strength` from 0 to 1: the share of
            the effect's variance left by its other parents that this cause explains.
        steps: one per leaf chosen, last of the order first. The final node needs no step.
        moves: the refinement's moves, which only `robust` makes.
        notes: columns left out, rows dropped and cautions.
        data: the rows and columns that were used, in the user's units, as floats. NaN is a gap.
        settings: the seed and the method's options, as keyword arguments of `discover`.
        knowledge: the prior knowledge that was respected, if any.
        categories: the labels of each column that `data` holds as positions 0, 1 and so on.
        logged: the columns that `data` holds as natural logarithms.
        kinds: each column's kind: "number", "count", "ordered", "binary" or "category".
        cause_only: the columns that nothing in the table may cause.
        outcome: the column that was named as the outcome. It causes only columns of later tiers.
        design: the subjects, the time and the lags, where the rows are not independent.
        derived: for each column that is computed from others, those others. It causes none.
        left_out: the table's other columns, each with the reason.
        limits: (finding, remedy) for what in the table limits the answer, the gravest first.
        start: the order before the moves. Empty if the method makes none.
        memory: what the run has fitted, which the checks and reruns use again. It is not saved.
        randomised: the columns that were assigned by chance. Each is among `cause_only`.
        gates: for each follow-up question, the column that decides whether it applies, and that
            column's values under which it does not.
    """

    method: str
    order: list[str]
    graph: nx.DiGraph
    steps: list[Step] = field(repr=False)
    moves: list[Move] = field(repr=False)
    notes: list[str]
    data: pd.DataFrame = field(repr=False)
    settings: dict[str, Any]
    knowledge: Knowledge | None = None
    categories: dict[str, tuple[str, ...]] = field(default_factory=dict)
    logged: tuple[str, ...] = ()
    kinds: dict[str, Kind] = field(default_factory=dict)
    cause_only: tuple[str, ...] = ()
    outcome: str | None = None
    design: Design = field(default_factory=Design)
    derived: dict[str, tuple[str, ...]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict, repr=False)
    limits: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    start: tuple[str, ...] = field(default=(), repr=False)
    memory: dict[bytes, dict] = field(default_factory=dict, repr=False, metadata={"saved": False})
    randomised: tuple[str, ...] = ()
    gates: dict[str, tuple[str, tuple[float, ...]]] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def adjacency(self) -> pd.DataFrame:
        """A table of 0 and 1 in the data's column order. The row is the cause."""
        names = list(self.data.columns)
        return nx.to_pandas_adjacency(self.graph, nodelist=names, dtype=int, weight=None)
