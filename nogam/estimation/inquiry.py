"""One query, estimated under every reading of the order that is still possible."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
from scipy import special

from nogam.errors import InputError
from nogam.estimation.adjustment import CausalOrder
from nogam.estimation.aipw import Estimate, Estimator
from nogam.estimation.answers import Z_95
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.effect import Verdict
from nogam.estimation.queries import Query, Response
from nogam.estimation.survival import follow_up_columns
from nogam.numerics.threads import spread_over
from nogam.result import Result
from nogam.suggestions.censoring import censored_pair
from nogam.suggestions.leaks import likely_leaks

_MOST_HELD, _ROWS_FOR_EACH = 60, 10
_DIFFERS = 2.5  # the z statistic from which another reading counts: lower would count chance
_HOPELESS = 0.9  # the share of rows without a counterpart at which a reading shows nothing


@dataclass(frozen=True, eq=False)
class Comparison:
    """One query's estimate under the order as drawn, and under the readings that differ from it.

    Attributes:
        pairs: among how many pairs of settings these were picked for their gap.
        omitted: the columns that should have been held fixed, and found no room.
    """

    drawn: Estimate
    others: tuple[Estimate, ...]
    pairs: int = 1
    omitted: tuple[str, ...] = ()

    def interval(self, estimate: Estimate) -> tuple[float, float]:
        """Its 95% interval, which holds for all the pairs at once (Bonferroni)."""
        quantile = Z_95 if self.pairs == 1 else -float(special.ndtri(0.025 / self.pairs))
        reach = quantile * estimate.error
        return estimate.effect - reach, estimate.effect + reach

    def sign(self, estimate: Estimate) -> int:
        """1 or -1 if its interval excludes 0, else 0."""
        low, high = self.interval(estimate)
        return int(low > 0) - int(high < 0)

    @property
    def envelope(self) -> tuple[float, float]:
        lows, highs = zip(*map(self.interval, (self.drawn, *self.others)), strict=True)
        return min(lows), max(highs)

    @property
    def verdict(self) -> Verdict:
        signs = {self.sign(each) for each in (self.drawn, *self.others)}
        verdicts: dict[int, Verdict] = {1: "raises", -1: "lowers", 0: "unclear"}
        return "depends" if len(signs) > 1 else verdicts[signs.pop()]


class Inquiry:
    """Answers questions on the effects in one result. `graph` has the marks of the checks."""

    def __init__(self, model: CausalModel, graph: nx.DiGraph) -> None:
        self.model, self.graph = model, graph
        self.order, self.estimator = CausalOrder(model.result, graph), Estimator(model)
        self.leaks = likely_leaks(model.result, model.result.knowledge)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process builds its own from the result, without the fits."""
        return _rebuilt, (
            replace(self.model.result, memory={}),
            len(self.model.every_row),
            self.graph,
        )

    def compare(self, response: Response, query: Query, given: Iterable[str] = ()) -> Comparison:
        """Estimate under each reading. The columns `given` are held fixed in all of them.

        The readings that disagree with the drawn one on the sign come first.
        """
        readings = self.order.readings(query.cause, response.name)
        (held, omitted), *rest = (self.held(query.cause, response.name, x, given) for x in readings)
        drawn, others = self.estimator.estimate(response, query, held), []
        for names in dict.fromkeys(names for names, _ in rest if names != held):
            try:
                other = self.estimator.estimate(response, query, names, trees=False)
            except InputError:  # gaps leave it too few rows
                continue
            beyond_chance = other.differs_from(drawn) > _DIFFERS
            matters = abs(other.effect - drawn.effect) > drawn.error
            if beyond_chance and matters and other.representer.unsupported < _HOPELESS:
                others.append(other)
        found = Comparison(drawn, (), omitted=tuple(n for n in omitted if n in readings.early))
        others.sort(
            key=lambda x: (found.sign(x) == found.sign(drawn), -abs(x.effect - drawn.effect))
        )
        return replace(found, others=tuple(others))

    def held(
        self, cause: str, outcome: str, reading: Iterable[str], given: Iterable[str] = ()
    ) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The columns of a reading that are held fixed, and those for which rows are too few."""
        model, graph = self.model, self.graph
        part_of_outcome = self.follow_up(outcome) - self.order.stated_before(cause)
        names = self.order.leave_free(set(reading) - part_of_outcome, (outcome, cause))
        given = set(given) - {cause, outcome}
        most = min(_MOST_HELD, len(model.every_row) // _ROWS_FOR_EACH)
        ranked = list(model.sample.ordered(names | given))
        if len(ranked) > most:

            def promise(name: str) -> tuple[bool, float]:
                ties = [abs(model.association(name, end)) for end in (cause, outcome)]
                drawn = 2 * graph.has_edge(name, cause) + graph.has_edge(name, outcome)
                return name in given, drawn + (0.1 + ties[0]) * ties[1]

            ranked.sort(key=promise, reverse=True)
        return model.sample.ordered(ranked[:most]), tuple(ranked[most:])

    def follow_up(self, outcome: str) -> set[str]:
        """The other columns of a censored outcome. They are neither its causes nor confounders."""
        pair = censored_pair(self.model.result, outcome)
        return follow_up_columns(self.model, pair) - {outcome} if pair else set()


def _rebuilt(result: Result, rows: int, graph: nx.DiGraph) -> Inquiry:
    with spread_over(1):
        return Inquiry(CausalModel(result, rows), graph)
