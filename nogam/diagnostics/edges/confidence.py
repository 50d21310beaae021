"""From an edge's features to the probability that it is direct and rightly oriented.

Three logistic regressions answer in turn: is a hidden common cause behind the link, is it
otherwise direct, and does it then point this way? Their terms are in calibration.csv, which
`python -m benchmarks.confidence fit` makes from simulations.
"""

from __future__ import annotations

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from nogam.diagnostics.edges.features import CLEAR_MARGIN, soft

QUESTIONS = ("hidden", "direct", "direction")
_UNCLEAR = 0.7
_NAME_HOLDS = 0.95  # that nothing in a table causes its column called age
_GAUSSIAN = 0.1  # chance gives the noises of 1,000 rows a shape of less
_DEPENDENT = 3.0  # minus the p-value's logarithm to base 10
_MARKED = 0.3  # the probability of a hidden cause
# The logarithm of a cause's gain alone over its gain in the family, below which it may only be
# taking its own part out of another cause.
_UNSEEN_ALONE = -2.0

Ramp = tuple[str, float, float]  # a feature, and its values at which the ramp is 0 and 1
Term = tuple[str, float, Sequence[Ramp]]  # a question, a weight, and the ramps that multiply it


@dataclass(frozen=True)
class EdgeProbabilities:
    """The probabilities that an edge is confounded, else direct, and then rightly oriented.

    The link is `marked` if a hidden cause is likely enough and has left a sign: the noises are
    dependent, or it fits about as well. With Gaussian noise it often does by chance, so there it
    must fit clearly better. `named` says that the direction rests on the cause's name.
    """

    direct: float
    direction: float
    hidden: float
    marked: bool
    named: bool

    @property
    def confidence(self) -> float:
        return (1 - self.hidden) * self.direct * self.direction


def edge_probabilities(
    features: Mapping[str, float], calibration: Sequence[Term] | None = None
) -> EdgeProbabilities:
    """Turn an edge's features into probabilities, by the calibration and the rules above it."""
    into_source = bool(features["effect: named as a source"] and not features["no margin"])
    from_source = bool(features["cause: named as a source"] and not into_source)
    if from_source:
        features = {**features, "cause: stated source": 1}
    hidden, direct, direction = _regressions(features, calibration or _stored())

    direction = _within_margin(direction, features)
    if into_source:
        direction = min(direction, 0.5 if features["cause: named as a source"] else 1 - _NAME_HOLDS)
    elif from_source:
        direction = max(direction, _NAME_HOLDS)
    if _may_be_an_artefact(features):
        direct = min(direct, 0.5)
    if into_source or features["cause: stated source"]:
        hidden = 0.0
    marked = hidden >= _MARKED and _shows_confounding(features)
    return EdgeProbabilities(direct, direction, hidden, marked, from_source)


def _regressions(features: Mapping[str, float], calibration: Sequence[Term]) -> list[float]:
    """The fitted probability of each of `QUESTIONS`."""
    log_odds = dict.fromkeys(QUESTIONS, 0.0)
    for question, weight, ramps in calibration:
        shares = ((features[name] - zero) / (one - zero) for name, zero, one in ramps)
        log_odds[question] += weight * math.prod(min(max(share, 0), 1) for share in shares)
    return [0.5 + 0.5 * math.tanh(total / 2) for total in log_odds.values()]


def _within_margin(direction: float, features: Mapping[str, float]) -> float:
    """Bound the direction's probability by what the margin can identify."""
    if features["no margin"]:
        return 1.0
    if features["reversed"]:
        return min(1 - direction, 1 - _UNCLEAR)
    if features["margin"] < soft(CLEAR_MARGIN) or features["weak links"]:
        return min(direction, _UNCLEAR)
    return direction


def _may_be_an_artefact(features: Mapping[str, float]) -> bool:
    return bool(
        features["gain"] < 0  # another method's edge, of a sort that the calibration never saw
        or features["own short past"]  # the within transformation fakes these (Nickell 1981)
        or (features["shortcut to a noise"] and features["gain alone"] < _UNSEEN_ALONE)
    )


def _shows_confounding(features: Mapping[str, float]) -> bool:
    """Whether the noises are dependent, or a confounder fits about as well as the edge."""
    gaussian = features["table: shape of noise"] <= _GAUSSIAN
    bar = soft(-CLEAR_MARGIN if gaussian else CLEAR_MARGIN)
    return features["over either noise"] < bar or features["dependent noises"] > _DEPENDENT


def read_calibration(text: str) -> list[Term]:
    """Parse calibration.csv. A line holds a question and a weight, and then up to two ramps."""
    terms: list[Term] = []
    for question, weight, *rest in list(csv.reader(text.splitlines()))[1:]:
        ramps = [(name, float(a), float(b)) for name, a, b in (rest[:3], rest[3:]) if name]
        terms.append((question, float(weight), ramps))
    return terms


@cache
def _stored() -> list[Term]:
    return read_calibration(
        files("nogam.diagnostics.edges").joinpath("calibration.csv").read_text("utf-8")
    )
