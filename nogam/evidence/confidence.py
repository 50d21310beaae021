"""From what is known of an edge to the probability that it is right.

Three logistic regressions answer in turn: is a hidden common cause behind the link, is it
otherwise direct, and does it then point this way? Their weights are in calibration.csv, which
`python -m benchmarks.confidence fit` makes from simulations.
"""

from __future__ import annotations

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from nogam.evidence.clues import CLEAR_MARGIN, soft

QUESTIONS = ("hidden", "direct", "direction")
_UNCLEAR = 0.7
_GAUSSIAN = 0.1  # chance gives the noises of 1,000 rows a shape of less
_MARKED = 0.2  # the probability of a hidden cause
_UNSEEN_ALONE = -2.0  # the logarithm of a cause's gain alone over its gain in the family

Calibration = Mapping[str, Mapping[str, float]]  # by term: its weights, and a clue's range


@dataclass(frozen=True)
class Belief:
    """The probability of each of `QUESTIONS`. Each is given that the link passed those before.

    The link is `marked` if a hidden cause is likely enough. With Gaussian noise one often fits a
    little better by chance, so there it must have left a clear sign.
    """

    direct: float
    direction: float
    hidden: float
    marked: bool

    @property
    def confidence(self) -> float:
        return (1 - self.hidden) * self.direct * self.direction


def belief(clues: Mapping[str, float], calibration: Calibration | None = None) -> Belief:
    """What the calibration makes of an edge's clues."""
    table = calibration or _stored()
    terms = {term: _value_of(term, clues, table) for term in table}
    totals = (sum(table[term][q] * x for term, x in terms.items()) for q in QUESTIONS)
    hidden, direct, direction = (0.5 + 0.5 * math.tanh(total / 2) for total in totals)
    if clues["no margin"]:
        direction = 1.0
    elif clues["reversed"]:
        direction = min(1 - direction, 1 - _UNCLEAR)
    elif clues["margin"] < soft(CLEAR_MARGIN):
        direction = min(direction, _UNCLEAR)
    if clues["shortcut to a noise"] and clues["gain alone"] < _UNSEEN_ALONE:
        direct = min(direct, 0.5)  # it may only take its own part out of another cause
    hidden *= not clues["cause: stated source"]
    telling = (
        clues["table: shape of noise"] > _GAUSSIAN
        or clues["under either noise"] > soft(CLEAR_MARGIN)
        or clues["dependent noises"] > 0
    )
    return Belief(direct, direction, hidden, hidden >= _MARKED and telling)


def _value_of(term: str, clues: Mapping[str, float], table: Calibration) -> float:
    """A clue, or a product of two. None counts for more than the simulations have seen of it."""
    names = term.split(" * ")
    return math.prod(min(max(clues[n], table[n]["least"]), table[n]["most"]) for n in names)


@cache
def _stored() -> Calibration:
    text = files("nogam.evidence").joinpath("calibration.csv").read_text(encoding="utf-8")
    lines = {line.pop("term"): line for line in csv.DictReader(text.splitlines())}
    return {term: {k: float(x) for k, x in line.items() if x} for term, line in lines.items()}
