"""The change in an outcome's mean between two settings of one column, with others held fixed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nogam.errors import InputError
from nogam.evidence.answers import Z_95
from nogam.evidence.fitted import Fitted
from nogam.evidence.scenarios import Value
from nogam.wording import quoted


@dataclass(frozen=True)
class Contrast:
    """An effect with its 95% interval."""

    before: Value
    after: Value
    effect: float
    low: float
    high: float
    cautions: tuple[str, ...] = ()


class Outcome:
    """A column, or the share of one of its labels, whose mean is asked about."""

    def __init__(self, model: Fitted, name: str, label: object = None) -> None:
        self.model, self.name, self.label, self._at = model, name, None, 0
        self.values = model.in_units(name, model.columns[name])
        if model.has_shares(name):
            self._at = 1 if label is None else model.position(name, label)
            self.label, self.values = model.labels(name)[self._at], 1.0 * (self.values == self._at)
        elif label is not None:
            raise InputError(f"{quoted(name)} is measured by its mean. Leave out the label.")
        self.mean, self.notes = float(self.values.mean()), model.sample.notes
        self.rows = self.independent_rows = model.size

    def association(self, other: str) -> float:
        return self.model.association(other, self.name)

    def contrast(
        self, driver: str, adjusted: tuple[str, ...], between: tuple[Value, Value] | None = None
    ) -> Contrast:
        model = self.model
        family, labels = model.family(self.name, (driver, *adjusted)), model.labels(driver)
        ends = [0, len(labels) - 1] if labels else np.quantile(model.columns[driver], [0.25, 0.75])
        rows = {name: values[:200] for name, values in model.columns.items()}
        sizes = []
        for each in (family, *family.copies(20)):
            a, b = (each.mean(rows | {driver: rows[driver] * 0 + end})[:, self._at] for end in ends)
            sizes.append(
                float(np.mean(model.in_units(self.name, b) - model.in_units(self.name, a)))
            )
        before, after = (labels[e] if labels else float(model.in_units(driver, e)) for e in ends)
        reach = Z_95 * float(np.std(sizes))
        return Contrast(before, after, sizes[0], sizes[0] - reach, sizes[0] + reach)
