"""From an edge's features to the probability that it is direct and rightly oriented.

The calibration gives three probabilities. Rules then bound them by what its simulations cannot
teach: what is not identifiable, what real tables show, and what names and designs imply.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from nogam.diagnostics.edges.alternatives import Edge
from nogam.diagnostics.edges.calibration import Term, predict, stored_terms
from nogam.diagnostics.edges.features import soft
from nogam.diagnostics.links import BELIEVED

# Chance alone gives a linear Gaussian link margins of a few nats. A higher bar believes fewer of
# those, and fewer true directions too.
CLEAR_MARGIN = 7.0
_UNCLEAR = 0.7  # the most for a direction that must not be believed: under `links.BELIEVED`
_GAUSSIAN = 0.1  # chance gives the noises of 1,000 rows a mean non-Gaussianity of less
_NAME_HOLDS = 0.95  # that nothing in a table causes its column called age
# A hidden cause is marked from this probability, and with dependent noises from this minus log10
# of their p-value. Lower bars mark more hidden causes, and more true edges.
_MARKED, _DEPENDENT = 0.3, 3.0
_UNRELATED = 0.1  # the correlation under which a link rests on what is held fixed alone


@dataclass(frozen=True)
class EdgeProbabilities:
    """The probabilities that an edge is confounded, else direct, and then rightly oriented.

    Attributes:
        named: the direction rests on the cause's name.
    """

    hidden: float
    direct: float
    direction: float
    named: bool = False

    @property
    def confidence(self) -> float:
        """The probability that it is direct and points this way."""
        return (1 - self.hidden) * self.direct * self.direction


@dataclass(frozen=True)
class Belief:
    """What to make of an edge, in the light of the table's other edges.

    Attributes:
        hidden_cause: it is marked as confounded.
        induced: a marked edge beside it can account for it.
    """

    probabilities: EdgeProbabilities
    hidden_cause: bool
    induced: bool

    @property
    def confidence(self) -> float:
        """The confidence that users see: never certain, and short of belief with either doubt."""
        most = BELIEVED - 0.001 if self.hidden_cause or self.induced else 0.999
        return min(round(self.probabilities.confidence, 3), most)


Rule = Callable[[EdgeProbabilities, Mapping[str, float]], EdgeProbabilities]


def bound_by_margin(now: EdgeProbabilities, features: Mapping[str, float]) -> EdgeProbabilities:
    """Believe no direction whose reverse fits as well, as a Markov equivalent graph can."""
    if features["margin"] < soft(-CLEAR_MARGIN):
        return replace(now, direction=min(now.direction, 1 - _UNCLEAR))
    if features["margin"] < soft(CLEAR_MARGIN):
        return replace(now, direction=min(now.direction, _UNCLEAR))
    return now


def doubt_weak_links(now: EdgeProbabilities, features: Mapping[str, float]) -> EdgeProbabilities:
    """Believe no direction where links are weak: on real tables, misfit then decides the margin."""
    return replace(now, direction=min(now.direction, _UNCLEAR)) if features["weak links"] else now


def follow_names(now: EdgeProbabilities, features: Mapping[str, float]) -> EdgeProbabilities:
    """Take a column with a name such as age to have no causes, seen or hidden."""
    if features["effect: root by name"] and not features["known direction"]:
        most = 0.5 if features["cause: root by name"] else 1 - _NAME_HOLDS
        return replace(now, hidden=0.0, direction=min(now.direction, most))
    if features["cause: root by name"]:
        return replace(now, hidden=0.0, direction=max(now.direction, _NAME_HOLDS), named=True)
    return now


def doubt_artefacts(now: EdgeProbabilities, features: Mapping[str, float]) -> EdgeProbabilities:
    """Doubt two sorts of edge that the calibration never saw.

    One earns less than its penalty, as another method's can. The other comes from a variable's
    own past in a short panel, where the within transformation fakes it (Nickell 1981).
    """
    if features["size"] < 0 or features["own past in a short panel"]:
        return replace(now, direct=min(now.direct, 0.5))
    return now


def follow_knowledge(now: EdgeProbabilities, features: Mapping[str, float]) -> EdgeProbabilities:
    """Take a known direction as certain, and a cause-only or randomised column as unconfounded."""
    if features["cause: exogenous"]:
        now = replace(now, hidden=0.0)
    return replace(now, direction=1.0) if features["known direction"] else now


# A later rule overrules an earlier one.
RULES = (bound_by_margin, doubt_weak_links, follow_names, doubt_artefacts, follow_knowledge)


def beliefs(
    features: Mapping[Edge, Mapping[str, float]],
    terms: Sequence[Term] | None = None,
    rules: Sequence[Rule] = RULES,
) -> dict[Edge, Belief]:
    """Judge one table's edges by the calibration's `terms`, or the stored ones, and the `rules`."""
    terms = stored_terms() if terms is None else terms
    found = {edge: _probabilities(own, terms, rules) for edge, own in features.items()}
    marked = [edge for edge, own in features.items() if _shows_hidden_cause(found[edge], own)]
    induced = _collider_artefacts(features, marked)
    return {edge: Belief(each, edge in marked, edge in induced) for edge, each in found.items()}


def _probabilities(
    features: Mapping[str, float], terms: Sequence[Term], rules: Sequence[Rule]
) -> EdgeProbabilities:
    fitted = predict(features, terms)
    probabilities = EdgeProbabilities(fitted["hidden"], fitted["direct"], fitted["direction"])
    for rule in rules:
        probabilities = rule(probabilities, features)
    return probabilities


def _shows_hidden_cause(probabilities: EdgeProbabilities, features: Mapping[str, float]) -> bool:
    """Whether a hidden cause is likely enough to mark, and has left a sign.

    The sign is that the noises are dependent, or that a confounder fits about as well as the edge.
    With Gaussian noise it often does by chance, so there it must fit clearly better.
    """
    bar = soft(-CLEAR_MARGIN if features["table: non-Gaussian"] <= _GAUSSIAN else CLEAR_MARGIN)
    sign = features["confounder margin"] < bar or features["residual dependence"] > _DEPENDENT
    return probabilities.hidden >= _MARKED and sign


def _collider_artefacts(
    features: Mapping[Edge, Mapping[str, float]], confounded: Sequence[Edge]
) -> set[Edge]:
    """The edges that the `confounded` ones can account for.

    The cause of a confounded edge is a collider between its parents and the hidden cause. Given
    it, a parent goes with the effect although the two are otherwise unrelated (Pearl 2009).
    """
    return {
        (parent, effect)
        for (parent, effect), own in features.items()
        if own["correlation"] < _UNRELATED
        and any((parent, collider) in features for collider, end in confounded if end == effect)
    }
