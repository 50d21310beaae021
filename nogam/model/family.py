"""Fit a family, a column and its parents, by the likelihood with the greatest Bayes factor."""

from __future__ import annotations

from collections.abc import Sequence

from nogam.model.likelihoods import (
    Fit,
    additive,
    censored,
    contingency,
    location_scale,
    multinomial,
    ordinal,
    post_nonlinear,
)
from nogam.model.regression import Parents
from nogam.model.rows import RowSubset
from nogam.model.variables import Variable

LIKELIHOODS = (
    additive.fit,
    post_nonlinear.fit,
    location_scale.fit,
    ordinal.fit,
    censored.fit,
    contingency.fit,
    multinomial.fit,
)


def fit_family(effect: Variable, causes: Sequence[Variable], rows: RowSubset) -> Fit:
    """The best fit of `effect` on `causes`, all of which are present in `rows`."""
    parents, fits = Parents(causes, rows), list[Fit]()
    for likelihood in LIKELIHOODS:
        if fit := likelihood(effect, parents, fits):
            fits.append(fit)
            if not causes and not rows.has_fixed_effects:
                break  # alone, a column gains nothing under any of them
    return max(fits, key=lambda fit: fit.gain)
