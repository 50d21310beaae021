"""A result's fitted families, spoken to in the table's own units and labels."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from nogam.diagnostics.sample import draw_sample
from nogam.errors import InputError
from nogam.estimation.answers import Z_95
from nogam.estimation.scenarios import Value
from nogam.model.fitted import Fitted
from nogam.model.variables import Terms, Variable
from nogam.numerics import Array
from nogam.numerics.canonical import Positions
from nogam.result import Result
from nogam.wording import listed, quoted, suggestion

CURVE_ROWS = 5000  # for curves and distributions, whose many posterior draws are slow
EFFECT_ROWS = 100_000
_BINS = 32  # for the trees: finer would split more exactly, and take longer
_DRAWS = 60
_STRETCHES = 16  # few and long, so that slow drifts stay within one
_LEAST_SUBJECTS = 8  # with fewer long series, stretches of time are the better clusters


class CausalModel:
    """At most `most` rows of a result, in a random order. Each family is fitted when needed.

    Attributes:
        columns: name -> values of shape (rows,), as `Result.data` holds them. NaN at gaps.
        weights: the sampling weights, of shape (rows,), with a mean of 1.
    """

    def __init__(self, result: Result, most: int = CURVE_ROWS) -> None:
        self.sample = draw_sample(result, most)
        self.result, self.columns = result, self.sample.columns
        self.every_row = np.arange(len(self.sample.rows))
        design = self.sample.design
        self.has_fixed_effects = design.subjects is not None or design.trends is not None
        given = np.ones(len(self.every_row)) if design.weights is None else design.weights
        self.weights = given / given.mean()
        self._scores: dict[str, Array] = {}
        self._associations: dict[tuple[str, ...], float] = {}
        self._bins: dict[str, tuple[Array, Array]] = {}
        self._observed_bins: dict[str, Array] = {}

    def known(self, name: object) -> str:
        """`name`, if the graph has it."""
        if str(name) in self.columns:
            return str(name)
        if reason := self.result.left_out.get(str(name)):
            raise InputError(f"{quoted(name)} is left out ({reason}). Bring it in, and run again.")
        raise InputError(
            f"The graph has no variable {quoted(name)}. {suggestion(name, self.result.order)}"
        )

    def labels(self, name: str) -> tuple[str, ...]:
        """The words for the values 0, 1, 2 and so on, if the column has any."""
        return self.result.categories.get(name, ())

    def is_categorical(self, name: str) -> bool:
        """Whether the column is yes/no or a category, and so has no quantities."""
        return bool(self.shares(name))

    def shares(self, name: str) -> tuple[str, ...]:
        """The labels whose shares are the column's mean: "yes", all of a category's, or none."""
        labels = self.labels(name)
        if len(labels) == 2:
            return labels[1:]
        return () if self.result.kinds.get(name) == "ordered" else labels

    def position(self, name: str, label: Any) -> int:
        """Where `label` stands among the column's labels. Case matters only where it must."""
        labels, spellings = self.labels(name), [str(label)]
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            spellings.append(f"{float(label):.15g}")
        for spell in (str, str.casefold):
            known = [spell(each) for each in labels]
            if found := [known.index(spell(each)) for each in spellings if spell(each) in known]:
                return found[0]
        if len(labels) == 2 and not isinstance(label, str) and spellings[-1] in ("0", "1"):
            return int(spellings[-1])
        raise InputError(
            f"{quoted(name)} has no category {quoted(label)}. Choose among {listed(labels, 30)}."
        )

    def in_units(self, name: str, values: Array) -> Array:
        """The model's values as the table has them."""
        return np.exp(values) if name in self.result.logged else values

    def range(self, name: str) -> tuple[float, float]:
        """The least and greatest value, wild ones apart."""
        low, high = self.in_units(name, np.array(self.sample.ranges[name]))
        return float(low), float(high)

    def shown(self, name: str, value: float) -> Value:
        """One of the model's values as the table has it: a label or a number."""
        labels = self.labels(name)
        return labels[int(value)] if labels else float(self.in_units(name, np.array(value)))

    def variable(self, name: str) -> Variable:
        return self.sample.local_scores.columns[self.sample.node[name]]

    def line(self, name: str) -> Array:
        """A number's standardised values, with 0 at the gaps."""
        return self.variable(name).terms.main[0].astype(float)

    def terms(self, name: str, rows: Positions, values: Array | None = None) -> Terms:
        """A column's basis functions in these rows: as observed, or at other `values`."""
        variable = self.variable(name)
        if values is not None:
            return variable.terms_at(values)
        if len(rows) == len(self.every_row):
            return variable.terms
        return Terms(variable.terms.main[:, rows], variable.terms.shapes[:, rows])

    def binned(self, names: Sequence[str], rows: Positions, changes: Mapping[str, Array]) -> Array:
        """Input for trees, of shape (rows, names): quantile bins, or labels by their frequency."""
        inputs = np.empty((len(names), len(rows)))
        for each, name in zip(inputs, names, strict=True):
            if name in changes:
                each[:] = self._binned(name, changes[name])
            else:
                each[:] = self._binned_as_observed(name)[rows]
        return inputs.T

    def _binned_as_observed(self, name: str) -> Array:
        if name not in self._observed_bins:
            self._observed_bins[name] = self._binned(name, self.columns[name])
        return self._observed_bins[name]

    def _binned(self, name: str, values: Array) -> Array:
        levels, bins = self._bins_of(name)
        place = np.searchsorted(levels, values).clip(max=len(levels) - 1)
        return np.where(np.isnan(values), -1, bins[place])

    def _bins_of(self, name: str) -> tuple[Array, Array]:
        if name not in self._bins:
            values = self.columns[name]
            seen = values[np.isfinite(values)]
            levels, first, counts = np.unique(seen, return_index=True, return_counts=True)
            bins = np.arange(len(levels))
            if len(self.shares(name)) > 1:
                bins = np.argsort(np.lexsort((first, counts)))
            elif len(levels) > _BINS:
                bins = (np.cumsum(counts) - counts) * _BINS // len(seen)
            self._bins[name] = levels, bins.astype(float)
        return self._bins[name]

    def parents(self, name: str) -> tuple[str, ...]:
        return self.sample.ordered(self.result.graph.pred[name])

    def family(self, name: str, parents: Iterable[str]) -> Fitted:
        """The fit of a column on any others."""
        return self.sample.fit(name, parents)

    def copies(self, name: str, family: Fitted) -> list[Fitted]:
        """Functions drawn from the fit's posterior, independently of any other column's."""
        rng = np.random.default_rng(list(self.columns).index(name))
        return [family.drawn(rng) for _ in range(_DRAWS)]

    def inputs(self, names: Iterable[str], rows: Positions) -> dict[str, Array]:
        """These columns in these rows, with their gaps filled."""
        return {name: self.sample.filled[name][rows] for name in names}

    @staticmethod
    def means(family: Fitted, inputs: Mapping[str, Array], rows: Positions) -> Array:
        """The family's mean, with a column for each of `shares`, or else one."""
        return family.mean(inputs, rows).reshape(len(rows), -1)

    @cached_property
    def clusters(self) -> Positions | None:
        """Each row's subject or stretch of time, where rows are not independent."""
        design, rows = self.result.design, self.sample.rows
        in_time = design.time is not None or design.lags > 0
        if design.subjects is not None:
            subjects = np.unique(design.subjects[rows], return_inverse=True)[1]
            if not in_time or subjects.max() + 1 >= _LEAST_SUBJECTS:
                return subjects
        return rows * _STRETCHES // len(self.result.data) if in_time else None

    def widening(self, scores: Array) -> float:
        """How much wider an interval for the mean of `scores` is because rows go together.

        It is the cluster-robust standard error over the plain one, with Student's quantile for
        the number of clusters in place of the normal one. A score is NaN in a row not used.
        """
        used = np.isfinite(scores)
        if self.clusters is None or not np.any(scores[used]):
            return 1.0
        centred = scores[used] - scores[used].mean()
        centred /= np.abs(centred).max() or 1.0
        sums = np.bincount(np.unique(self.clusters[used], return_inverse=True)[1], centred)
        free = max(len(sums) - 1, 1)
        ratio = (sums @ sums) / (centred @ centred or 1.0) * len(sums) / free
        return math.sqrt(max(ratio, 1)) * float(special.stdtrit(free, 0.975)) / Z_95

    def edge_widening(self, cause: str, effect: str) -> float:
        """`widening` for the slope along one edge."""
        if self.clusters is None:
            return 1.0
        parents = self.parents(effect)
        noise = self.family(effect, parents).residuals
        free = self.family(cause, set(parents) - {cause}).residuals
        noise, free = (each.reshape(len(each), -1)[:, -1] for each in (noise, free))
        return self.widening(noise * free)

    def association(self, first: str, second: str) -> float:
        """Spearman's correlation. With a category, the first canonical one, which has no sign."""
        pair = self.sample.ordered([first, second])
        if pair not in self._associations:
            self._associations[pair] = self._association(pair[0], pair[-1])
        return self._associations[pair]

    def _association(self, first: str, second: str) -> float:
        a, b = self._spanned(first), self._spanned(second)
        both = np.isfinite(a[:, 0] + b[:, 0])
        if both.sum() < 3:
            return 0.0
        cross = _orthonormal(a[both]).T @ _orthonormal(b[both])
        if cross.size == 1:
            return float(cross.item())
        by_chance = (sum(cross.shape) - 1) / both.sum()
        return math.sqrt(max(np.linalg.norm(cross, 2) ** 2 - by_chance, 0))

    def _spanned(self, name: str) -> Array:
        """A column's ranks, or an indicator of each of its labels."""
        if name not in self._scores:
            values, count = self.columns[name][:, None], len(self.shares(name))
            spanned = values == np.arange(count) if count > 1 else pd.DataFrame(values).rank()
            self._scores[name] = np.where(np.isnan(values), np.nan, spanned)[:CURVE_ROWS]
        return self._scores[name]


def _orthonormal(columns: Array) -> Array:
    left, sizes, right = np.linalg.svd(columns - columns.mean(axis=0), full_matrices=False)
    return (left * (sizes > 1e-6)) @ right
