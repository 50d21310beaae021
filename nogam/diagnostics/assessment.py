"""Decide what the measurements show: which tests of the noise fail, and which edges to believe.

A test fails only if its finding is both unlikely by chance and large enough to matter. No real
table follows the model exactly, so with enough rows a p-value alone would fail them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nogam.diagnostics.edges.confidence import CLEAR_MARGIN, beliefs
from nogam.diagnostics.edges.features import Features
from nogam.diagnostics.edges.knowledge import PriorKnowledge
from nogam.diagnostics.examination import Examination
from nogam.diagnostics.links import BELIEVED, Basis
from nogam.diagnostics.residuals.independence import Statistic
from nogam.diagnostics.residuals.noises import Noise

# The family-wise error rate of each of the three kinds of test, and the least effect sizes that
# fail. Laxer values see milder faults, and warn of more tables that follow the model.
LEVEL = 0.002
LEAST_DEPENDENCE = 0.09
LEAST_SPREAD_RATIO = 1.4

Reason = Literal[
    "hidden cause",
    "required",
    "settled",
    "maybe indirect",
    "reverse fits better",
    "against a name",
    "weak links",
    "unreliable margin",
    "small margin",
]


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
    """Two variables whose noises fail the test of independence.

    Attributes:
        linked: an edge joins them.
        randomised: one was assigned by chance, so no common cause can be the reason.
    """

    first: str
    second: str
    linked: bool
    randomised: bool
    dependence: Statistic


@dataclass(frozen=True)
class EdgeAssessment:
    """One edge's confidence, with the reason for its verdict.

    Attributes:
        basis, margin, error, sign: as in `EdgeCheck`.
        direction: the probability that it points this way, if it is direct.
    """

    source: str
    target: str
    reason: Reason
    basis: Basis
    confidence: float
    direction: float
    margin: float | None
    error: float | None
    sign: str

    @property
    def verdict(self) -> str:
        """The verdict of `EdgeCheck` that the reason implies."""
        if self.reason in ("required", "settled"):
            return "decided" if self.basis in ("name", "data") else "known"
        if self.reason in ("hidden cause", "maybe indirect"):
            return "doubtful"
        return "reversed" if self.reason == "reverse fits better" else "undecided"

    @property
    def is_open(self) -> bool:
        """Whether only the data speak for its direction, and too weakly to believe it."""
        return self.basis == "data" and self.reason not in ("settled", "hidden cause")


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
            randomised = first in result.randomised or second in result.randomised
            pairs.append(DependentPair(first, second, linked, randomised, corrected))
    return sorted(pairs, key=lambda pair: -pair.dependence.effect_size)


def assess_edges(found: Examination) -> Iterator[EdgeAssessment]:
    """Give each edge its confidence. The verdict follows from that, so the two never disagree."""
    result, names, rows = found.result, list(found.sample.node), len(found.sample.rows)
    known = PriorKnowledge(result)
    judged = beliefs(found.features)
    for (cause, effect), alternatives in found.alternatives.items():
        pair, nats = (names[cause], names[effect]), alternatives.margin
        features, belief = found.features[cause, effect], judged[cause, effect]
        probabilities, confidence = belief.probabilities, belief.confidence
        reason: Reason
        if known.requires(pair):
            confidence, reason = 1.0, "required"
        elif belief.hidden_cause:
            reason = "hidden cause"
        elif confidence >= BELIEVED:
            reason = "settled"
        elif nats is None or probabilities.direction >= BELIEVED:
            reason = "maybe indirect"
        else:
            reason = _why_open(features, nats)
        basis: Basis = "name" if probabilities.named else "data"
        if nats is None or reason == "required":
            basis = known.basis(pair)
        yield EdgeAssessment(
            *pair,
            reason,
            basis,
            confidence,
            probabilities.direction,
            margin=None if nats is None else nats / rows,
            # The log ratio of two near models' likelihoods has a variance of about twice its mean.
            error=None if nats is None else (2 * abs(nats) + 4) ** 0.5 / rows,
            sign=found.noises[effect].signs[cause],
        )


def _why_open(features: Features, nats: float) -> Reason:
    """The first of the reasons for which the data leave a direction open."""
    if features["effect: root by name"]:
        return "against a name"
    if nats < -CLEAR_MARGIN:
        return "reverse fits better"
    if features["weak links"]:
        return "weak links"
    return "unreliable margin" if nats > CLEAR_MARGIN else "small margin"


def _bonferroni(test: Statistic, tests: int) -> Statistic:
    return Statistic(min(test.p_value * tests, 1.0), test.effect_size)


def _fails(test: Statistic, least: float) -> bool:
    return test.p_value < LEVEL and test.effect_size >= least


def _worst(tests: Iterable[Statistic], least: float) -> Statistic:
    return max(tests, key=lambda test: (_fails(test, least), -test.p_value, test.effect_size))
