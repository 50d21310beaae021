"""The ways in which a column can depend on its parents, a file each.

To add one, write a file with `fit(effect, parents, earlier)`, and name it in `family.LIKELIHOODS`.
`earlier` holds the fits of the likelihoods before it, to build on. It returns a `Fit`, or None
where it does not apply or cannot win.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from nogam.model.regression import Regression
from nogam.numerics import Array, Single


class Fit(Protocol):
    """A fitted likelihood. Arrays run over the rows fitted, unless they are arguments."""

    @property
    def name(self) -> str:
        """The likelihood's name, as users see it."""

    @property
    def discrete(self) -> bool:
        """Whether it gives only values that were seen, or that stand for a bin."""

    @property
    def gain(self) -> float:
        """The log Bayes factor against the column alone, in nats. It is free of units."""

    @property
    def regression(self) -> Regression | None:
        """The features and the posterior of the linear predictor. A contingency table has none."""

    @property
    def centre(self) -> Array:
        """The linear predictor, (targets, rows), on the likelihood's own scale."""

    @property
    def unit(self) -> float:
        """The noise's deviation on the predictor's scale. The posterior is relative to it."""

    def score_residuals(self) -> Array:
        """Score residuals, (parameters, rows): the log likelihood's gradient in the predictor.

        A missing parent predicts them. Numbers have one for the location and one for the scale.
        """

    def noise(self, rng: np.random.Generator) -> Array:
        """The exogenous noise, (rows,), which is independent of the parents if the model holds."""

    def value(self, centre: Array, shapes: Single, noise: Array) -> Array:
        """The structural equation: the column, (n,), at a predictor and a noise, in its units.

        `centre` is (targets, n), and `shapes` are the parents', stacked.
        """

    def mean(self, centre: Array, shapes: Single) -> Array:
        """The mean of `value` over the noise, (n,), or a category's probabilities, (n, labels)."""


F = TypeVar("F", bound=Fit)


def tuned_or_not(optimum: Callable[[int], tuple[F, float]], tunings: int) -> F:
    """The fit with that many ARD updates, or with none if they made it worse.

    `optimum` takes their number, and gives its fit and the greatest gain before an update. Where
    labels are separated, the likelihood is flat even in a weight that it cannot do without (the
    Hauck-Donner effect), and an update that trusts the curvature drops that weight.
    """
    fit, before = optimum(tunings)
    if fit.gain < before - 1:
        return max(fit, optimum(0)[0], key=lambda each: each.gain)
    return fit
