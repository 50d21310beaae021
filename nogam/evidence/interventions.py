"""What the fitted model says a cause does: a curve an edge, and the result of setting a value."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real

import networkx as nx
import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.evidence.answers import Z_95, Curve, Drivers, WhatIf
from nogam.evidence.checking import check
from nogam.evidence.contrasts import Outcome
from nogam.evidence.drivers import rank_drivers
from nogam.evidence.findings import Checks
from nogam.evidence.fitted import Fitted
from nogam.evidence.gaussian_process import Fit, fit_allowing_uneven_noise
from nogam.evidence.marks import Evidence
from nogam.evidence.sample import draw_sample
from nogam.evidence.scenarios import Scenario
from nogam.numerics import Array
from nogam.numerics.threads import spread_over
from nogam.result import ProgressCallback, Result
from nogam.wording import joined, listed, quoted, suggestion

MOST_ROWS = 5000
_PLOTTED_ROWS = 1000
_CURVE_POINTS = 80
_DRAWS, _DRAWN_ROWS = 50, 150
_FARTHEST = 1e6  # times the observed range


class Effects:
    """Each variable as a function of its parents plus noise, fitted when first needed."""

    def __init__(self, result: Result, checks: Checks | None = None) -> None:
        self._model, self._checks = Fitted(result), checks
        result = Evidence(checks).mark(result)
        self._sample = draw_sample(result, MOST_ROWS)
        self._result = result
        self._fits: dict[str, Fit] = {}

    def explain(
        self, outcome: str, label: object = None, progress: ProgressCallback | None = None
    ) -> Drivers:
        """The drivers of `outcome` and its companions, as one record."""
        asked = Outcome(self._model, self._known(outcome), label)
        if self._checks is None:
            self._checks = check(self._result)
        with spread_over(1):
            return rank_drivers(asked, Evidence(self._checks).mark(self._result).graph, progress)

    def drivers(self, outcome: str, label: object = None) -> pd.DataFrame:
        """A row for each cause of `outcome`, direct or not, the largest effect first."""
        return self.explain(outcome, label).table()

    def companions(self, outcome: str) -> pd.DataFrame:
        """A row for each column that goes with `outcome` but does not drive it."""
        return self.explain(outcome).companion_table()

    def observed_range(self, variable: str) -> tuple[float, float]:
        """The least and greatest value of `variable`, wild values apart."""
        variable = self._known(variable)
        low, high = self._in_units(variable, np.array(self._sample.ranges[variable]))
        return float(low), float(high)

    def observed_quantile(self, variable: str, level: float) -> float:
        """The value of `variable` that this share of the fitted rows lie below."""
        variable = self._known(variable)
        return float(np.quantile(self._in_units(variable, self._sample.columns[variable]), level))

    def curve(self, cause: str, effect: str) -> Curve:
        """The direct effect along one edge, over the cause's observed range."""
        cause, effect = self._known(cause), self._known(effect)
        parents = self._parents(effect)
        if cause not in parents:
            remedy = f"Its parents are {listed(parents)}" if parents else "It has no parents"
            raise InputError(
                f"The graph has no edge from {quoted(cause)} to {quoted(effect)}. {remedy}. "
                "Choose an edge, or ask what if for an indirect effect."
            )
        observed = self._sample.columns[cause]
        labels = self._result.categories.get(cause, ())
        x = np.linspace(observed.min(), observed.max(), _CURVE_POINTS)
        if labels:
            x = np.unique(observed)
        with spread_over(1):
            fit, rows = self._fit(effect), self._sample.matrix(parents)
            features = fit.mean_features(rows, parents.index(cause), x)
            mean, reach = (
                features @ fit.weights,
                Z_95 * np.hypot.reduce(features @ fit.root, axis=1),
            )
            shown = slice(_PLOTTED_ROWS)
            data_x, data_y = observed[shown], self._sample.columns[effect][shown]
            adjusted = data_y
            if len(parents) > 1:
                adjusted = np.interp(data_x, x, mean) + fit.residuals[shown]
        others = tuple(parent for parent in parents if parent != cause)
        named = tuple(labels[int(code)] for code in x) if labels else ()
        logged = tuple(name for name in (cause, effect) if name in self._result.logged)
        notes = self._sample.notes
        if effect in logged:
            notes += (f"{quoted(effect)} was analysed as a logarithm, so its mean is geometric.",)
        x, data_x = (self._in_units(cause, each) for each in (x, data_x))
        mean, low, high, data_y, adjusted = (
            self._in_units(effect, each)
            for each in (mean, mean - reach, mean + reach, data_y, adjusted)
        )
        return Curve(
            cause,
            effect,
            others,
            named,
            logged,
            notes,
            x,
            mean,
            low,
            high,
            data_x,
            data_y,
            adjusted,
        )

    def what_if(
        self, variable: str | Scenario | None = None, value: float | str | None = None, **parts
    ) -> WhatIf:
        """Set `variable` to `value` in every row, and follow the change through the graph.

        Each row keeps its own noise and the values of all that is not downstream, so common
        causes are held as they were. For a category, `value` is one of its labels.
        """
        variable = Scenario(**parts) if variable is None else variable
        if isinstance(variable, Scenario):
            if len(variable.to) != 1 or variable != Scenario(variable.to):
                raise InputError("Set one variable to a value, in all rows.")
            [(variable, value)] = variable.to.items()
        variable = self._known(variable)
        number, value = self._setting(variable, value)
        below = nx.descendants(self._result.graph, variable)
        names = [name for name in self._result.order if name in below]
        observed = self._sample.columns
        after = {**observed, variable: np.full(len(self._sample.rows), number)}
        unsupported = []
        with spread_over(1), np.errstate(over="ignore", invalid="ignore"):
            for name in names:
                fit = self._fit(name)
                features = fit.features(self._inputs(name, after))
                after[name] = features @ fit.weights + fit.residuals
                width = max(fit.noise, np.hypot.reduce(fit.residuals) / len(features) ** 0.5)
                # There the function itself is less certain than the noise is wide.
                unsure = np.square(features[:_PLOTTED_ROWS] @ (fit.root / width)).sum(axis=1) > 1
                if unsure.mean() > 0.25:
                    unsupported.append(name)
            errors = self._errors(variable, number, names)
            moved = pd.DataFrame({name: self._in_units(name, after[name]) for name in names})
            if not np.isfinite([*errors, *moved.std()]).all():
                raise self._unusable(variable, value)
        return WhatIf(
            variable,
            value,
            self._cautions(variable, value, names, unsupported),
            self._sample.notes,
            before=pd.DataFrame({name: self._in_units(name, observed[name]) for name in names}),
            after=moved,
            errors=pd.Series(errors, index=names, dtype=float),
            scenario=Scenario({variable: value}),
        )

    def _errors(self, variable: str, number: float, names: list[str]) -> list[float]:
        """The spread of each mean shift over functions drawn from the fits' posteriors."""
        rng = np.random.default_rng(0)
        observed = {name: values[:_DRAWN_ROWS] for name, values in self._sample.columns.items()}
        drawn = {name: np.tile(values, _DRAWS) for name, values in observed.items()}
        drawn[variable] = np.full_like(drawn[variable], number)
        errors = []
        for name in names:
            fit = self._fit(name)
            weights = fit.weights + rng.normal(size=(_DRAWS, len(fit.weights))) @ fit.root.T
            new = fit.features(self._inputs(name, drawn)).reshape(_DRAWS, -1, len(fit.weights))
            shifts = np.einsum("drw,dw->dr", new, weights)
            shifts -= weights @ fit.features(self._inputs(name, observed)).T
            drawn[name] += shifts.ravel()
            shifts = self._in_units(name, observed[name] + shifts) - self._in_units(
                name, observed[name]
            )
            # The rows are a sample too, and each has a shift of its own.
            of_rows = shifts.mean(axis=0).var() / len(self._sample.rows)
            errors.append(math.sqrt(shifts.mean(axis=1).var(ddof=1) + of_rows))
        return errors

    def _cautions(
        self, variable: str, value: float | str, names: list[str], unsupported: list[str]
    ) -> tuple[str, ...]:
        cautions = []
        low, high = self.observed_range(variable)
        if not names:
            cautions.append(f"No arrow leaves {quoted(variable)}, so setting it changes nothing.")
        elif isinstance(value, float) and max(low - value, value - high) > 1e-9 * (high - low):
            cautions.append(
                f"{value:.6g} is outside the observed range of {quoted(variable)}, {low:.6g} to "
                f"{high:.6g}. The model only carries a straight line on, so this is a guess."
            )
        elif unsupported:
            cautions.append(
                f"Few rows have such values of the parents of {listed(unsupported)}, so the "
                "answer there rests on little data."
            )
        # An undecided edge into the variable matters too: turned round, it adds descendants.
        unsure = [
            f"{quoted(cause)} to {quoted(effect)}"
            for cause, effect, undecided in self._result.graph.edges(data="undecided")
            if undecided and (effect == variable or {cause, effect} <= {variable, *names})
        ]
        if unsure:
            cautions.append(f"This relies on undecided directions: {joined(unsure, 3)}.")
        return tuple(cautions)

    def _setting(self, variable: str, value: object) -> tuple[float, float | str]:
        """`value` as it stands in the data, and as it is shown."""
        if labels := self._result.categories.get(variable):
            label = f"{value:.15g}" if isinstance(value, float) else str(value)
            if label not in labels:
                raise InputError(
                    f"{quoted(variable)} has no category {quoted(label)}. "
                    f"Choose among {listed(labels, 30)}."
                )
            return float(labels.index(label)), label
        try:
            number = float(value) if isinstance(value, str | Real) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        low, high = self.observed_range(variable)
        logged = variable in self._result.logged
        if not abs(number - low) <= _FARTHEST * (high - low) or (logged and number <= 0):
            raise self._unusable(variable, value)
        return math.log(number) if logged else number, number

    def _unusable(self, variable: str, value: object) -> InputError:
        low, high = self.observed_range(variable)
        kind = "a positive number" if variable in self._result.logged else "a number"
        return InputError(
            f"{quoted(variable)} cannot be set to {quoted(value)}. Give {kind} in or near "
            f"its observed range, {low:.6g} to {high:.6g}."
        )

    def _in_units(self, name: str, values: Array) -> Array:
        return np.exp(values) if name in self._result.logged else values

    def _known(self, name: object) -> str:
        if str(name) not in self._sample.columns:
            raise InputError(
                f"The graph has no variable {quoted(name)}. {suggestion(name, self._result.order)}"
            )
        return str(name)

    def _parents(self, name: str) -> tuple[str, ...]:
        return self._sample.ordered(self._result.graph.pred[name])

    def _inputs(self, name: str, columns: Mapping[str, Array]) -> Array:
        return np.column_stack([columns[parent] for parent in self._parents(name)])

    def _fit(self, name: str) -> Fit:
        if name not in self._fits:
            parents, axes = self._sample.inputs(self._parents(name))
            self._fits[name] = fit_allowing_uneven_noise(parents, axes, self._sample.columns[name])
        return self._fits[name]


def find_drivers(
    result: Result,
    checks: Checks | None,
    outcome: str,
    label: object = None,
    progress: ProgressCallback | None = None,
) -> Drivers:
    """`Effects.explain` as one call, for a job."""
    return Effects(result, checks).explain(outcome, label, progress)


def effects(result: Result, checks: Checks | None = None) -> Effects:
    """The fitted model behind a graph, in the table's own units.

    `curve(cause, effect)` gives one edge's curve with a 95% band, and `what_if(variable, value)`
    the distribution of each descendant once that variable is set. Both answers have a `table()`,
    and both take the graph as true. Beyond 5,000 rows a random sample is fitted.

    >>> from nogam.discovery import discover
    >>> rng = np.random.default_rng(0)
    >>> dose = rng.uniform(-2, 2, 500)
    >>> table = pd.DataFrame({"dose": dose, "response": dose**2 + rng.gumbel(size=500) / 4})
    >>> model = effects(discover(table))
    >>> model.what_if("dose", 0).table()[["variable", "mean_before", "mean_after"]].round(1)
       variable  mean_before  mean_after
    0  response          1.5         0.1
    """
    return Effects(result, checks)
