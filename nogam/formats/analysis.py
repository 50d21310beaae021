"""Everything about one run that can be taken away."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import networkx as nx
import pandas as pd

from nogam.diagnostics.marks import Diagnostics
from nogam.estimation.answers import Drivers
from nogam.estimation.scenarios import Scenario
from nogam.evaluation.metrics import Comparison, compare
from nogam.result import Result
from nogam.sentences.summary import clear_drivers
from nogam.tables import Choices, ReadOptions
from nogam.wording import joined, quoted


@dataclass(frozen=True, eq=False)
class Analysis:
    """A result with what led to it. The knowledge and the settings are in `result`.

    Attributes:
        table: the data as read, before any column was chosen.
        source: the file's name. Empty if the result alone is at hand, without its table.
        options: the reader's guesses that the user overrode.
        truth: the true graph, if known.
        example: the key of the built-in example that the table is, if it is one.
        consensus: a threshold. If given, the resamples' consensus stands for the graph.
        what_if: a variable and the value to which the report sets it, or a whole scenario.
        drivers: what drives one outcome, if that was asked.
    """

    table: pd.DataFrame
    result: Result
    choices: Choices = field(default_factory=Choices)
    source: str = "data.csv"
    options: ReadOptions = field(default_factory=ReadOptions)
    truth: nx.DiGraph | None = None
    example: str | None = None
    evidence: Diagnostics = field(default_factory=Diagnostics)
    consensus: float | None = None
    what_if: tuple[str, float | str] | Scenario | None = None
    drivers: Drivers | None = None

    @property
    def outcome(self) -> str | None:
        """The column whose drivers were asked for, or else the run's outcome."""
        return (self.drivers or self.result).outcome

    @property
    def clear_drivers(self) -> list[str]:
        """The names of the drivers that raise or lower the outcome, the largest first."""
        return [each.name for each in clear_drivers(self.drivers)] if self.drivers else []

    @property
    def tiers(self) -> tuple[tuple[str, ...], ...]:
        """The order that the user gave."""
        return self.result.knowledge.tiers if self.result.knowledge else ()

    @property
    def scenario(self) -> Scenario | None:
        """`what_if` in one form."""
        return Scenario(dict([self.what_if])) if isinstance(self.what_if, tuple) else self.what_if

    @property
    def graph(self) -> nx.DiGraph:
        """The graph to show, with whatever marks the evidence puts on its edges."""
        if self.consensus is None or self.evidence.stability is None:
            return self.evidence.mark(self.result).graph
        return self.evidence.mark_consensus(self.evidence.stability.consensus(self.consensus))

    @property
    def comparison(self) -> Comparison | None:
        """That graph against the truth. A consensus has no order, and so no D_top."""
        if self.truth is None:
            return None
        graph = self.graph
        found = replace(self.result, graph=graph) if self.consensus is None else graph
        return compare(found, self.truth)

    @property
    def consensus_notes(self) -> list[str]:
        """What sets a consensus apart from the single run, if one stands for the graph."""
        if self.consensus is None or (stability := self.evidence.stability) is None:
            return []
        notes = [
            f"The graph is the consensus: the edges found in at least {self.consensus:.0%} of "
            f"{stability.resamples} resamples. Checks and effects are those of the single run."
        ]
        if skipped := stability.consensus(self.consensus).graph["left_out"]:
            edges = joined(f"{quoted(cause)} -> {quoted(effect)}" for cause, effect in skipped)
            notes.append(
                f"It omits {edges}, which would close a cycle or go against the knowledge."
            )
        return notes
