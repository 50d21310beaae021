"""From what is known of an edge to the probability that it is right.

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

Ramp = tuple[str, float, float]  # a clue, and its values at which the ramp is 0 and 1
Term = tuple[str, float, Sequence[Ramp]]  # a question, a weight, and the ramps that multiply it


@dataclass(frozen=True)
class Belief:
    """The probability of each of `QUESTIONS`. Each is given that the link passed those before.

    The link is `marked` if a hidden cause is likely enough and has left a sign: the noises are
    dependent, or it fits about as well. With Gaussian noise it often does by chance, so there it
    must fit clearly better. `named` is 1 if the direction rests on the cause's name, and -1 if the
    effect's name speaks against it.
    """

    direct: float
    direction: float
    hidden: float
    marked: bool
    named: int

    @property
    def confidence(self) -> float:
        return (1 - self.hidden) * self.direct * self.direction


def belief(clues: Mapping[str, float], calibration: Sequence[Term] | None = None) -> Belief:
    """What the calibration, and the rules above it, make of an edge's clues."""
    into_source = clues["effect: named as a source"] and not clues["no margin"]
    from_source = clues["cause: named as a source"] and not (into_source or clues["reversed"])
    if from_source:
        clues = {**clues, "cause: stated source": 1}
    totals = dict.fromkeys(QUESTIONS, 0.0)
    for question, weight, ramps in calibration or _stored():
        shares = ((clues[name] - zero) / (one - zero) for name, zero, one in ramps)
        totals[question] += weight * math.prod(min(max(share, 0), 1) for share in shares)
    hidden, direct, direction = (0.5 + 0.5 * math.tanh(total / 2) for total in totals.values())
    if clues["no margin"]:
        direction = 1.0
    elif clues["reversed"]:
        direction = min(1 - direction, 1 - _UNCLEAR)
    elif clues["margin"] < soft(CLEAR_MARGIN):
        direction = min(direction, _UNCLEAR)
    named = -1 if into_source else int(from_source and direction < _NAME_HOLDS)
    if named < 0:
        direction = min(direction, 0.5 if clues["cause: named as a source"] else 1 - _NAME_HOLDS)
    elif named:
        direction = _NAME_HOLDS
    if (
        clues["gain"] < 0  # another method's edge, of a sort that the calibration never saw
        or clues["own short past"]  # taking out the subjects' levels fakes these (Nickell 1981)
        or (clues["shortcut to a noise"] and clues["gain alone"] < _UNSEEN_ALONE)
    ):
        direct = min(direct, 0.5)
    hidden *= not (into_source or clues["cause: stated source"])
    bar = soft(CLEAR_MARGIN if clues["table: shape of noise"] > _GAUSSIAN else -CLEAR_MARGIN)
    telling = clues["over either noise"] < bar or clues["dependent noises"] > _DEPENDENT
    return Belief(direct, direction, hidden, hidden >= _MARKED and telling, named)


def read_calibration(text: str) -> list[Term]:
    """A line holds a question and a weight, and then up to two ramps."""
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
