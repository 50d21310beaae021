"""Sampling weights: how much of a population each row stands for."""

from __future__ import annotations

import numpy as np

from nogam import hints
from nogam.errors import InputError
from nogam.numerics import Array
from nogam.tables.preparing.columns.contents import Column
from nogam.wording import counted, listed, quoted

# How near to 1 the mean or the sum of scaled weights lies. Wider would find the weights of a part
# of a survey, and take more things that weigh about a kilogram for weights.
_SCALED = 0.05
# The coefficient of variation above which a `final_weight` is a survey's. Bodies vary by 0.25.
_UNEVEN = 0.45


def checked_amounts(column: Column, what: str) -> Array:
    """The values of a column of "weights" or "counts", which are 0 or more, or NaN."""
    report, name = column.report, quoted(column.name)
    if column.labels is not None or column.seconds:
        held = f"such as {listed(report.labels[:2])}" if report.labels else "none at all"
        raise InputError(
            f"The {what} must be numbers, and {name} holds other values: {held}. Choose another "
            "column."
        )
    if report.low is not None and report.low < 0:
        raise InputError(
            f"The {what} in {name} are negative in {counted(int((column.values < 0).sum()), 'row')}"
            f", down to {report.low:g}. If that is a code, mark it as missing (--missing)."
        )
    if not report.high:
        raise InputError(f"None of the {what} in {name} is above 0. Choose another column.")
    return column.values


def effective_rows(weights: Array) -> float:
    """The effective sample size of Kish (1965): so many equal rows give as precise a mean."""
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled**2).sum())


def likely_weights(columns: list[Column]) -> Column | None:
    """The first column whose name, with its values where the name is not enough, says weights."""
    return next((c for c in columns if c.report.can_weight and _looks_like_weights(c)), None)


def _looks_like_weights(column: Column) -> bool:
    sureness = hints.names_weights(column.name)
    if sureness is None or sureness == "surely":
        return sureness is not None
    values = column.values[column.values > 0]
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = min(abs(values.mean() - 1), abs(values.sum() - 1)) < _SCALED
        uneven = values.std() > _UNEVEN * values.mean()
    return bool(scaled or (sureness == "likely" and uneven))
