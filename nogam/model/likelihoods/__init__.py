"""The ways in which a column can depend on its parents, a file each.

To add one, write a file with `fit(effect, parents, earlier)`, and name it in `family.LIKELIHOODS`.
`earlier` holds the fits of the likelihoods before it, to build on. It returns a `Fit`, or None
where it does not apply or cannot win.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from nogam.model.regression import Regression
from nogam.numerics import Array, Single


class Fit(Protocol):
    """A fitted likelihood. Arrays run over the rows fitted, unless they are arguments."""

    @property
    def name(self) -> str: ...

    @property
    def discrete(self) -> bool:
        """Whether it gives only values that were seen, or that stand for a bin."""

    @property
    def gain(self) -> float:
        """The log evidence, less that of the column alone, in nats. It is free of units."""

    @property
    def regression(self) -> Regression: ...

    @property
    def centre(self) -> Array:
        """The regression's value on the likelihood's own scale, a row for each target."""

    @property
    def unit(self) -> float:
        """The deviation on that scale to which the weights' posterior is relative."""

    def surprises(self) -> Array:
        """How each row pulls on the fit, in one or more ways. A missing parent predicts these."""

    def noise(self, rng: np.random.Generator) -> Array:
        """Each row's noise, which is independent of the parents if the model holds."""

    def value(self, centre: Array, shapes: Single, noise: Array) -> Array:
        """What the column would be, in its own units. `shapes` are the parents', stacked."""

    def mean(self, centre: Array, shapes: Single) -> Array:
        """Its mean over the noise. For labels without an order, a column of shares for each."""
