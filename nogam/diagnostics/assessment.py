"""Decide what the measurements show: which tests of the noise fail, and which edges to believe.

A test fails only if its finding is both unlikely by chance and large enough to matter. No real
table follows the model exactly, so with enough rows a p-value alone would fail them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nogam.diagnostics.edges.alternatives import Alternatives
from nogam.diagnostics.edges.confidence import EdgeProbabilities, edge_probabilities
from nogam.diagnostics.edges.features import CLEAR_MARGIN
from nogam.diagnostics.examination import Examination
from nogam.diagnostics.links import BELIEVED
from nogam.diagnostics.residuals.independence import Statistic
from nogam.diagnostics.residuals.noises import Noise

# The family-wise error rate of each of the three kinds of test, and the least effect sizes that
# fail. Laxer values see milder faults, and warn of more tables that follow the model.
LEVEL = 0.002
LEAST_DEPENDENCE = 0.09
LEAST_SPREAD_RATIO = 1.4
# By how many nats, and what share of the edge's own, the data must oppose a stated direction.
_CONTRADICTING_NATS, _CONTRADICTING_SHARE = 15.0, 0.1

Reason = Literal[
    "hidden cause",
    "stated",
    "named",
    "clear margin",
    "stated but doubtful",
    "likely but doubtful",
    "reverse fits better",
    "against a name",
    "unreliable margin",
    "small margin",
]
_VERDICTS: dict[Reason, str] = {
    "hidden cause": "doubtful",
    "stated": "known",
    "named": "decided",
    "clear margin": "decided",
    "stated but doubtful": "doubtful",
    "likely but doubtful": "doubtful",
    "reverse fits better": "reversed",
    "against a name": "undecided",
    "unreliable margin": "undecided",
    "small margin": "undecided",
}


@dataclass(frozen=True, eq=False)
class NoiseAssessment:
    """The worst test of each kind on one variable's noise, with corrected p-values.

    Attributes:
        verdict: as in `VariableCheck`.
        dependence, spread: None where there was nothing to test.
        spread_parent: the parent along which the spread changes most. None is the fitted value.
    """

    name: str
    parents: tuple[str, ...]
    noise: Noise
    verdict: str
    dependence: Statistic | None = None
    spread: Statistic | None = None
    spread_parent: str | None = None


@dataclass(frozen=True)
class DependentPair:
    """Two variables whose noises fail the test of independence."""

    first: str
    second: str
    linked: bool
    dependence: Statistic


@dataclass(frozen=True)
class EdgeAssessment:
    """One edge's confidence, and the reason for its verdict.

    Attributes:
        margin, error, sign: as in `EdgeCheck`.
        contradicted: the knowledge holds the edge against a clear margin.
        direction: the probability that it points this way, if it is direct.
        turned: the edges that would turn or go if it were reversed.
    """

    source: str
    target: str
    reason: Reason
    confidence: float
    margin: float | None
    error: float | None
    sign: str
    contradicted: bool
    direction: float
    turned: frozenset[tuple[str, str]]

    @property
    def verdict(self) -> str:
        """The verdict of `EdgeCheck` that the reason implies."""
        return _VERDICTS[self.reason]


def assess_noises(found: Examination) -> Iterator[NoiseAssessment]:
    """Judge each variable's noise against its parents, causes first."""
    result, names = found.result, list(found.sample.node)
    tested = sum(bool(noise.dependence) for noise in found.noises)
    for name in result.order:
        noise = found.noises[found.sample.node[name]]
        parents = tuple(sorted(result.graph.pred[name], key=result.order.index))
        if not noise.dependence:
            yield NoiseAssessment(name, parents, noise, "untested" if parents else "source")
            continue
        dependences = [_bonferroni(t, tested * len(noise.dependence)) for t in noise.dependence]
        spreads = {at: _bonferroni(t, tested * len(noise.spread)) for at, t in noise.spread.items()}
        dependence = _worst(dependences, LEAST_DEPENDENCE)
        spread = _worst(spreads.values(), LEAST_SPREAD_RATIO)
        along = next(at for at, test in spreads.items() if test is spread)
        if _fails(spread, LEAST_SPREAD_RATIO):
            verdict = "uneven"
        elif _fails(dependence, LEAST_DEPENDENCE):
            verdict = "dependent"
        else:
            verdict = "passed"
        spread_parent = None if along is None else names[along]
        yield NoiseAssessment(name, parents, noise, verdict, dependence, spread, spread_parent)


def dependent_pairs(found: Examination) -> list[DependentPair]:
    """Find the pairs of variables whose noises are dependent, the most dependent first."""
    result, graph = found.result, found.result.graph
    nodes = [found.sample.node[name] for name in result.order]
    exogenous = {*result.cause_only, *result.design.lagged}
    tests, pairs = len(nodes) * (len(nodes) - 1) // 2, []
    for a, b in np.argwhere(np.triu(found.pair_p_values[np.ix_(nodes, nodes)] < LEVEL, k=1)):
        first, second, cell = result.order[a], result.order[b], (nodes[a], nodes[b])
        linked = graph.has_edge(first, second)
        if {first, second} <= exogenous:
            continue  # columns that nothing may cause can go together
        if linked and not graph.pred[first]:
            continue  # a source is its own noise, and was tested as a parent
        test = Statistic(float(found.pair_p_values[cell]), float(found.pair_dependence[cell]))
        if _fails(corrected := _bonferroni(test, tests), LEAST_DEPENDENCE):
            pairs.append(DependentPair(first, second, linked, corrected))
    return sorted(pairs, key=lambda pair: -pair.dependence.effect_size)


def assess_edges(found: Examination) -> Iterator[EdgeAssessment]:
    """Give each edge its confidence. The verdict follows from that, so the two never disagree."""
    result, names, rows = found.result, list(found.sample.node), len(found.sample.rows)
    required = set(result.knowledge.required if result.knowledge else ())
    required |= {(source, name) for name, each in result.derived.items() for source in each}
    for (cause, effect), alternatives in found.alternatives.items():
        source, target = names[cause], names[effect]
        probabilities, nats = edge_probabilities(found.features[cause, effect]), alternatives.margin
        confidence = min(round(probabilities.confidence, 3), 0.999)
        reason: Reason
        if (source, target) in required:
            confidence, reason = 1.0, "stated"
        elif probabilities.marked:
            confidence, reason = min(confidence, BELIEVED - 0.001), "hidden cause"
        else:
            reason = _reason(confidence, probabilities, nats)
        yield EdgeAssessment(
            source,
            target,
            reason,
            confidence,
            margin=None if nats is None else nats / rows,
            # The log ratio of two near models' likelihoods has a variance of about twice its mean.
            error=None if nats is None else (2 * abs(nats) + 4) ** 0.5 / rows,
            sign=found.noises[effect].signs[cause],
            contradicted=_is_contradicted(alternatives),
            direction=probabilities.direction,
            turned=frozenset((names[a], names[b]) for a, b in alternatives.turned),
        )


def _reason(confidence: float, probabilities: EdgeProbabilities, nats: float | None) -> Reason:
    if confidence >= BELIEVED:
        if nats is None:
            return "stated"
        return "named" if probabilities.named > 0 else "clear margin"
    if nats is None:
        return "stated but doubtful"
    if probabilities.direction >= BELIEVED:
        return "likely but doubtful"
    if nats < -CLEAR_MARGIN:
        return "reverse fits better"
    if probabilities.named < 0:
        return "against a name"
    return "unreliable margin" if nats > CLEAR_MARGIN else "small margin"


def _is_contradicted(alternatives: Alternatives) -> bool:
    bar = max(_CONTRADICTING_NATS, _CONTRADICTING_SHARE * alternatives.log_bayes_factor)
    return (alternatives.free_margin or 0) < -bar


def _bonferroni(test: Statistic, tests: int) -> Statistic:
    return Statistic(min(test.p_value * tests, 1.0), test.effect_size)


def _fails(test: Statistic, least: float) -> bool:
    return test.p_value < LEVEL and test.effect_size >= least


def _worst(tests: Iterable[Statistic], least: float) -> Statistic:
    return max(tests, key=lambda test: (_fails(test, least), -test.p_value, test.effect_size))
