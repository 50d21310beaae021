"""A result's fitted families, spoken to in the table's own units and labels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real

import numpy as np
import pandas as pd
from scipy import special

from nogam.errors import InputError
from nogam.evidence.answers import Z_95
from nogam.evidence.gaussian_process import Fit, fit_allowing_uneven_noise
from nogam.evidence.sample import draw_sample
from nogam.model.design import Kind
from nogam.numerics import Array
from nogam.result import Result
from nogam.wording import listed, quoted, suggestion

MOST_ROWS = 5000
_LEAST_SUBJECTS = 8


@dataclass(frozen=True)
class Family:
    parents: tuple[str, ...]
    fits: list[Fit]
    labelled: bool

    def mean(self, columns: Mapping[str, Array]) -> Array:
        inputs = np.column_stack([columns[name] for name in self.parents])
        means = np.column_stack([fit.features(inputs) @ fit.weights for fit in self.fits])
        return means.clip(0.001, 0.999) if self.labelled else means

    def copies(self, count: int) -> list[Family]:
        rng = np.random.default_rng(0)
        return [
            replace(
                self,
                fits=[
                    replace(f, weights=f.weights + f.root @ rng.normal(size=len(f.weights)))
                    for f in self.fits
                ],
            )
            for _ in range(count)
        ]


class Fitted:
    """The rows that the effects are fitted on. Each family is fitted once, when first needed."""

    def __init__(self, result: Result) -> None:
        self.sample = draw_sample(result, MOST_ROWS)
        self.result, self.columns = result, self.sample.columns
        self.size = len(self.sample.rows)
        self.association = cache(self._association)
        self._families: dict[tuple[str, tuple[str, ...]], Family] = {}

    def known(self, name: object) -> str:
        """`name`, if the graph has it."""
        if str(name) not in self.columns:
            raise InputError(
                f"The graph has no variable {quoted(name)}. {suggestion(name, self.result.order)}"
            )
        return str(name)

    def kind(self, name: str) -> Kind:
        """A version 1 analysis stored no kinds, only labels."""
        count = len(self.labels(name))
        return self.result.kinds.get(
            name, "category" if count > 2 else "binary" if count else "number"
        )

    def labels(self, name: str) -> tuple[str, ...]:
        """The words for the values 0, 1, 2 and so on, if the column has any."""
        return self.result.categories.get(name, ())

    def has_shares(self, name: str) -> bool:
        """Whether the column's mean is a probability for each label."""
        return self.kind(name) in ("binary", "category")

    def position(self, name: str, label: object) -> int:
        """Where `label` stands among the column's labels."""
        labels = self.labels(name)
        spellings = [str(label)]
        if isinstance(label, Real | np.bool_) and abs(label) < 1e300:
            spellings += [f"{float(label):.15g}", {0: "false", 1: "true"}.get(label, "")]
        for spell in (str, str.casefold):
            known = [spell(each) for each in labels]
            if found := [known.index(spell(s)) for s in spellings if spell(s) in known]:
                return found[0]
        raise InputError(
            f"{quoted(name)} has no category {quoted(spellings[min(1, len(spellings) - 1)])}. "
            f"Choose among {listed(labels, 30)}."
        )

    def in_units(self, name: str, values: Array) -> Array:
        """The model's values as the table has them."""
        return np.exp(values) if name in self.result.logged else values

    def range(self, name: str) -> tuple[float, float]:
        """The least and greatest value, wild ones apart."""
        low, high = self.in_units(name, np.array(self.sample.ranges[name]))
        return float(low), float(high)

    def parents(self, name: str) -> tuple[str, ...]:
        return self.sample.ordered(self.result.graph.pred[name])

    def family(self, name: str, parents: Iterable[str]) -> Family:
        """The fit of a column on any others."""
        key = name, self.sample.ordered(parents)
        if key not in self._families:
            values, labelled = self.columns[name], self.has_shares(name)
            targets = [1.0 * (values == at) for at in range(len(self.labels(name)))]
            fits = [
                fit_allowing_uneven_noise(*self.sample.inputs(key[1]), target)
                for target in (targets if labelled else [values])
            ]
            self._families[key] = Family(key[1], fits, labelled)
        return self._families[key]

    def clusters(self) -> Array | None:
        """Each row's subject or stretch of time, where rows are not independent."""
        design, rows = self.result.design, self.sample.rows
        in_time = design.time is not None or design.lags > 0
        if design.subjects is not None:
            subjects = np.unique(design.subjects[rows], return_inverse=True)[1]
            if not in_time or subjects.max() + 1 >= _LEAST_SUBJECTS:
                return subjects if subjects.any() else None
        if not in_time:
            return None
        return np.unique(rows // math.isqrt(len(self.result.data)), return_inverse=True)[1]

    def widening(self, scores: Array) -> float:
        """How much wider an interval for the mean of `scores` is because rows go together.

        It is the cluster-robust standard error over the plain one, with Student's quantile for
        the number of clusters in place of the normal one.
        """
        clusters, scores = self.clusters(), scores - scores.mean()
        if clusters is None or not scores.any():
            return 1.0
        sums = np.bincount(clusters.astype(int), scores)
        count = len(sums)
        ratio = (sums @ sums) / (scores @ scores) * count / (count - 1)
        return math.sqrt(max(ratio, 1)) * float(special.stdtrit(count - 1, 0.975)) / Z_95

    def _association(self, first: str, second: str) -> float:
        """Spearman's correlation. With a category, the first canonical one, which has no sign."""
        a, b = (self._scores(name) for name in (first, second))
        if "category" in (self.kind(first), self.kind(second)):
            squared = np.linalg.norm(a.T @ b, 2) ** 2 - (a.shape[1] + b.shape[1]) / self.size
            return math.sqrt(min(max(squared, 0), 1))
        return float((a.T @ b).item())

    def _scores(self, name: str) -> Array:
        """Centred orthonormal columns that span the column's ranks, or its labels."""
        values = self.columns[name]
        if self.kind(name) == "category":
            indicators = values[:, None] == np.unique(values)[1:]
            return np.linalg.qr(indicators - indicators.mean(axis=0))[0]
        ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2
        return ranks[:, None] / (np.linalg.norm(ranks) or 1)
