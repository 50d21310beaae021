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

from nogam.evidence.directions import Rivals

QUESTIONS = ("hidden", "direct", "direction")
CLEAR_MARGIN = 7.0  # nats: chance alone gives a linear Gaussian link margins of a few
_UNCLEAR = 0.7

Weights = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Belief:
    """The probability of each of `QUESTIONS`. Each is given that the link passed those before."""

    direct: float
    direction: float
    hidden: float

    @property
    def confidence(self) -> float:
        return (1 - self.hidden) * self.direct * self.direction


def clues(
    rivals: Rivals, *, rows: float, gain: float, penalty: float, **more: float
) -> dict[str, float]:
    """The inputs of the regressions. `gain` is on all `rows`, and `more` are inputs as they are.

    A margin grows with the rows even where the model is wrong, so it counts as a share too.
    """

    def both(name: str, nats: float | None) -> dict[str, float]:
        share = max(min((nats or 0) / max(rivals.gain, 10), 1), -1)
        return {
            name: math.asinh((nats or 0) / 3),
            f"{name} as a share": math.copysign(math.sqrt(abs(share)), share),
            f"{name} above 0": math.tanh((nats or 0) / 4),
            f"no {name}": float(nats is None),
        }

    noise, back, margin = rivals.over_noise, rivals.over_back_noise, rivals.margin
    if margin is None:  # a clear direction, either way, speaks against a hidden cause
        margin = rivals.gain / 4 if rivals.free_margin is None else abs(rivals.free_margin)
    return {
        "constant": 1.0,
        "rows": math.log(rows / 1000),
        "gain": math.log(max(gain / penalty, 0.5)),
        "gain near the penalty": min(penalty / max(gain, 1e-9), 1.5),
        "share of the family": math.sqrt(max(min(rivals.gain / max(rivals.family, 1), 1), 0)),
        "substitute": math.asinh(max(rivals.substitute, 0) / 3)
        - math.asinh(max(rivals.gain - penalty, 0) / 3),
        **both("margin", margin),
        "no margin": float(rivals.margin is None),
        **both("noise", noise),
        **both("back noise", back),
        **more,
    }


def belief(inputs: Mapping[str, float], weights: Weights | None = None) -> Belief:
    """What the calibration makes of an edge's `clues`."""
    table = weights or _stored()
    totals = (sum(table[q].get(name, 0) * x for name, x in inputs.items()) for q in QUESTIONS)
    hidden, direct, direction = (0.5 + 0.5 * math.tanh(total / 2) for total in totals)
    if inputs["no margin"]:
        direction = 1.0
    elif inputs["margin"] < math.asinh(CLEAR_MARGIN / 3):
        direction = min(direction, _UNCLEAR)
    return Belief(direct, direction, hidden)


@cache
def _stored() -> Weights:
    text = files("nogam.evidence").joinpath("calibration.csv").read_text(encoding="utf-8")
    lines = list(csv.DictReader(text.splitlines()))
    return {q: {line["clue"]: float(line[q]) for line in lines} for q in QUESTIONS}
