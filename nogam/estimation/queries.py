"""The estimand: whose mean is asked about, and between which settings of a cause in which rows."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nogam.errors import InputError
from nogam.estimation.causal_model import CausalModel
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.wording import quoted


@dataclass(frozen=True, eq=False)
class Response:
    """A column, or the share of one of its labels, whose mean is asked about.

    Attributes:
        values: of shape (rows,): in the table's units, or 1 where the row has `label`. NaN at gaps.
        variant: tells apart responses of one column that are neither its values nor a label's.
        logged: whether the user chose to model its logarithm. The effect is on its mean even so.
    """

    name: str
    label: str | None
    values: Array
    variant: str = ""
    logged: bool = False

    @classmethod
    def of(cls, model: CausalModel, name: str, label: object = None) -> Response:
        """By default `label` is the one that reads as yes, or else the commonest."""
        values = model.in_units(name, model.columns[name])
        shares, seen = model.shares(name), np.isfinite(values)
        if not shares:
            if label is not None:
                raise InputError(f"{quoted(name)} is measured by its mean. Leave out the label.")
            return cls(name, None, values, logged=name in model.result.logged)
        code = 1 if len(shares) == 1 else int(np.bincount(values[seen].astype(int)).argmax())
        if label is not None:
            code = model.position(name, label)
        return cls(name, model.labels(name)[code], np.where(seen, values == code, np.nan))

    @property
    def key(self) -> Hashable:
        return self.name, self.label, self.variant

    @property
    def binary(self) -> bool:
        return self.label is not None

    @cached_property
    def unit(self) -> float:
        """The size of the values, by which the estimator divides them."""
        largest = float(np.nanmax(np.abs(self.values))) or 1.0  # so that no square overflows
        return 1.0 if self.binary else largest * float(np.nanstd(self.values / largest)) or 1.0

    @cached_property
    def standardised(self) -> Array:
        """The target of the outcome regression: 0 and 1, or else centred and scaled."""
        if self.binary:
            return self.values
        modelled = np.log(self.values) if self.logged else self.values / self.unit
        return (modelled - np.nanmean(modelled)) / (np.nanstd(modelled) or 1.0)

    def restored(self, rows: Positions, fitted: Array, *others: Array) -> list[Array]:
        """The observed values of `rows`, then these predictions of `standardised`, all in `unit`s.

        A logarithm's predictions are brought to the mean by Duan's (1983) smearing factor.
        """
        if not self.logged:
            return [self.standardised[rows], fitted, *others]
        slope, observed = np.nanstd(np.log(self.values)), self.values[rows] / self.unit
        factor = np.mean(observed / np.exp(slope * fitted))
        return [observed, *(factor * np.exp(slope * each) for each in (fitted, *others))]


@dataclass(frozen=True, eq=False)
class Query:
    """A change of one cause. Arrays have shape (rows,), and values are as the model holds them.

    Attributes:
        before, after: each row's two settings. A `before` of None is the value observed.
        segment: the rows in question, chosen by columns that the cause does not act on.
        target: of those, the rows to average over, chosen by the cause's own value.
    """

    cause: str
    before: Array | None
    after: Array
    segment: Mask
    target: Mask
