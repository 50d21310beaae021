"""What the checks of the assumptions return. Saved analyses hold these fields."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from nogam.diagnostics.links import Link, link_kind
from nogam.notebook import html_of
from nogam.numerics import Array


@dataclass(frozen=True, eq=False)
class VariableCheck:
    """The test of whether one variable is a function of its parents plus independent noise.

    The p-values are corrected for every test made on the graph. A figure is None where
    there was nothing to test.

    Attributes:
        verdict: "passed", "dependent" (residuals depend on the parents), "uneven" (the noise's
            spread changes), "source" (no parents) or "untested".
        explained: the share of the variance that the parents predict. For a category, their
            gain on that scale.
        dependence: normalised HSIC of residuals and parents, on a correlation's scale.
        spread_ratio: the noise's widest spread over its narrowest, along `spread_parent`.
        spread_parent: None with a ratio means that it runs along the fitted value.
        residuals: the value less its mean, in the units of `Result.data`, on the rows
            `Checks.plotted_rows`. NaN at gaps. For a category, the noise as a normal score.
        likelihood: the name of the one that fits it best.
    """

    name: str
    parents: tuple[str, ...]
    verdict: str
    finding: str
    advice: str
    explained: float | None
    dependence: float | None
    dependence_p: float | None
    spread_ratio: float | None
    spread_parent: str | None
    spread_p: float | None
    residuals: Array = field(repr=False)
    likelihood: str = ""

    @property
    def failed(self) -> bool:
        """Whether its noise contradicts the model."""
        return self.verdict in ("uneven", "dependent")


@dataclass(frozen=True)
class EdgeCheck:
    """One edge's confidence, and the verdict on its direction.

    Attributes:
        verdict: "decided" or "known" (the knowledge leaves no choice) for an arrow to believe.
            Otherwise "undecided", "reversed" (the other way fits better), or "doubtful" (the
            link itself may not be direct).
        margin: how much worse the reverse direction fits, in nats a row. None if the knowledge
            rules the reverse out.
        error: the approximate standard error of `margin`.
        confidence: the probability that the link is direct and points this way. None in an
            analysis that was saved in version 1.
        hidden_cause: a common cause outside the table explains the link better.
        sign: "+" or "-" if the effect rises or falls with the cause, "turns" if it does both,
            and "" if either is a category.
        basis: what the direction rests on: "stated" by the user, "suggested" and accepted, a
            "formula", a "follow-up" question, a column's "name", or the "data", which include
            experiments. "" in an analysis that was saved before version 3.
    """

    source: str
    target: str
    verdict: str
    finding: str
    advice: str
    margin: float | None
    error: float | None
    confidence: float | None = None
    hidden_cause: bool = False
    sign: str = ""
    basis: str = ""

    @property
    def undecided(self) -> bool:
        """Whether it is anything but an arrow to believe."""
        if self.confidence is None:  # version 1 of the saved analysis left "doubtful" unmarked
            return self.verdict in ("undecided", "reversed")
        return self.verdict not in ("decided", "known")

    @property
    def kind(self) -> Link:
        """The kind of link, in the vocabulary that every view shares."""
        return link_kind(vars(self) | {"undecided": self.undecided})


@dataclass(frozen=True)
class PairCheck:
    """Two variables whose residuals stay dependent. `linked`: an edge already joins them."""

    first: str
    second: str
    linked: bool
    finding: str
    advice: str
    dependence: float
    dependence_p: float


@dataclass(frozen=True, eq=False)
class Checks:
    """How well the data bear out the assumptions behind a graph.

    Attributes:
        summary: the overall verdict, as one sentence of plain text.
        warning: whether the data contradict the model.
        advice: what to do next.
        variables: one a variable, causes first.
        edges: one an edge.
        pairs: only the pairs that stay dependent, strongest first.
        notes: rows sampled or set aside, and other limits of these checks.
        rows: the number of rows tested.
        plotted_rows: the positions in `Result.data` of the residuals kept for plots.
        questions: the open pairs, first the one that is likeliest to be drawn backwards.
        limits: the one or two things that most limit the answer, each with its remedy.
    """

    summary: str
    warning: bool
    advice: str
    variables: tuple[VariableCheck, ...] = field(repr=False)
    edges: tuple[EdgeCheck, ...] = field(repr=False)
    pairs: tuple[PairCheck, ...] = field(repr=False)
    notes: tuple[str, ...]
    rows: int
    plotted_rows: tuple[int, ...] = field(repr=False)
    questions: tuple[tuple[str, str], ...] = ()
    limits: tuple[tuple[str, str], ...] = ()

    def _repr_html_(self) -> str:
        return html_of(self)

    def variable_table(self) -> pd.DataFrame:
        """`variables` as a table, without the residuals."""
        parents = [", ".join(each.parents) for each in self.variables]
        return _table(VariableCheck, self.variables).assign(parents=parents)

    def edge_table(self) -> pd.DataFrame:
        """`edges` as a table."""
        table = _table(EdgeCheck, self.edges)
        table.insert(7, "undecided", pd.Series([edge.undecided for edge in self.edges], dtype=bool))
        return table

    def pair_table(self) -> pd.DataFrame:
        """`pairs` as a table."""
        return _table(PairCheck, self.pairs)


def _table(kind: type, records: Iterable[Any]) -> pd.DataFrame:
    names = [each.name for each in fields(kind) if each.repr]
    return pd.DataFrame([[getattr(r, name) for name in names] for r in records], columns=names)
