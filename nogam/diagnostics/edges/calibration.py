"""Three logistic regressions on an edge's features, with their terms in calibration.csv.

They answer in turn: is a hidden confounder behind the link, is it otherwise direct, and does it
then point this way? `python -m benchmarks.confidence fit` fits their weights on simulations.
"""

from __future__ import annotations

import csv
import math
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from scipy.special import expit

RESPONSES = ("hidden", "direct", "direction")


class Ramp(NamedTuple):
    """A feature rescaled to be 0 at `zero` and 1 at `one`, and constant beyond them."""

    feature: str
    zero: float
    one: float


class Term(NamedTuple):
    """A summand of one response's log odds: a weight times the product of up to two ramps."""

    response: str
    weight: float
    ramps: tuple[Ramp, ...]

    def regressor(self, features: Mapping[str, float]) -> float:
        """The product of the ramps, from 0 to 1."""
        shares = ((features[name] - zero) / (one - zero) for name, zero, one in self.ramps)
        return math.prod(min(max(share, 0.0), 1.0) for share in shares)


def predict(features: Mapping[str, float], terms: Sequence[Term]) -> dict[str, float]:
    """The fitted probability of each of `RESPONSES`."""
    log_odds = dict.fromkeys(RESPONSES, 0.0)
    for term in terms:
        log_odds[term.response] += term.weight * term.regressor(features)
    return {response: float(expit(total)) for response, total in log_odds.items()}


def read_terms(text: str) -> list[Term]:
    """Parse calibration.csv. A line holds a response and a weight, and then up to two ramps."""
    terms = []
    for response, weight, *rest in list(csv.reader(text.splitlines()))[1:]:
        ramps = (Ramp(name, float(a), float(b)) for name, a, b in (rest[:3], rest[3:]) if name)
        terms.append(Term(response, float(weight), tuple(ramps)))
    return terms


@cache
def stored_terms() -> list[Term]:
    """The terms that ship with the package."""
    file = files("nogam.diagnostics.edges").joinpath("calibration.csv")
    return read_terms(file.read_text("utf-8"))
