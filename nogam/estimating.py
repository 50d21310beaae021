"""What the fitted model says causes do: an outcome's drivers, an edge's curve, and what if."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nogam.checking import check
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.records import Checks
from nogam.errors import InputError
from nogam.estimation.answers import Curve, Drivers, WhatIf
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.contrasts import Response
from nogam.estimation.curves import edge_curve
from nogam.estimation.drivers import rank_drivers
from nogam.estimation.propagation import follow
from nogam.estimation.scenarios import Scenario, Value
from nogam.numerics.threads import spread_over
from nogam.result import ProgressCallback, Result
from nogam.wording import quoted


class Effects:
    """Each variable as a function of its parents and its own noise, fitted when first needed."""

    def __init__(self, result: Result, checks: Checks | None = None) -> None:
        self._model = CausalModel(result)
        if checks is not None and not (
            isinstance(checks, Checks)
            and {(edge.source, edge.target) for edge in checks.edges} <= set(result.graph.edges)
        ):
            raise InputError("These are not the checks of this result. Give nogam.check(result).")
        self._checks = checks
        self._graph = Diagnostics(checks).mark(result).graph
        self._explained: dict[tuple[str, str | None], Drivers] = {}

    def observed_range(self, variable: str) -> tuple[float, float]:
        """The least and greatest value of `variable`, wild values apart."""
        return self._model.range(self._model.known(variable))

    def observed_quantile(self, variable: str, level: float) -> float:
        """The value of `variable` that this share of the fitted rows lie below."""
        model, name = self._model, self._model.known(variable)
        return float(np.nanquantile(model.in_units(name, model.columns[name]), level))

    def drivers(self, outcome: str | None = None, label: object = None) -> pd.DataFrame:
        """A row for each cause of `outcome`, direct or not, the largest effect first.

        `effect` is the change in the outcome's mean when the driver is set to `after` instead of
        `before`. For a yes/no or categorical outcome that mean is the share of `label`, by default
        the one that reads as yes, or the commonest. `outcome` defaults to that of the run.
        """
        return self.explain(outcome, label).table()

    def companions(self, outcome: str | None = None) -> pd.DataFrame:
        """A row for each column that goes with `outcome` but does not drive it."""
        return self.explain(outcome).companion_table()

    def explain(
        self,
        outcome: str | None = None,
        label: object = None,
        progress: ProgressCallback | None = None,
    ) -> Drivers:
        """The drivers and the companions as one record. It runs the checks if none were given."""
        result = self._model.result
        if outcome is None and result.outcome is None:
            raise InputError("The run had no outcome. Name the column whose drivers you want.")
        name = self._model.known(result.outcome if outcome is None else outcome)
        asked = Response(self._model, name, label)
        if (name, asked.label) not in self._explained:
            graph = Diagnostics(self._checks or self._own_checks).mark(result).graph
            with spread_over(1):
                self._explained[name, asked.label] = rank_drivers(asked, graph, progress)
        return self._explained[name, asked.label]

    @cached_property
    def _own_checks(self) -> Checks:
        return check(self._model.result)

    def curve(self, cause: str, effect: str) -> Curve:
        """The direct effect along one edge, over the cause's observed range."""
        with spread_over(1):
            return edge_curve(self._model, self._model.known(cause), self._model.known(effect))

    def what_if(
        self,
        variable: str | Mapping[str, Value] | Scenario | None = None,
        value: Value | None = None,
        *,
        to: Mapping[str, Value] | None = None,
        shift: Mapping[str, float] | None = None,
        percent: Mapping[str, float] | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> WhatIf:
        """Set `variable` to `value` in every row, and follow the change through the graph.

        Each row keeps its own noise and the values of all that is not downstream, so common
        causes are held as they were. For a column with labels, `value` is one of them.

        Args:
            to, shift, percent: more changes, by name: a value, an amount to add, or a percentage.
            where: change only these rows. By name: a label, a list of labels, a number, or the
                least and greatest number, of which one may be None.
        """
        given: dict[str, Any] = {"to": to, "shift": shift, "percent": percent, "where": where}
        given = {part: each for part, each in given.items() if each is not None}
        for part, each in given.items():
            if not isinstance(each, Mapping):
                raise InputError(f"{part} is {quoted(each)}. Give a dict from names to values.")
        if isinstance(variable, Scenario):
            given = vars(variable) | given
        elif variable is not None:
            first = variable if isinstance(variable, Mapping) else {str(variable): value}
            given["to"] = {**first, **given.get("to", {})}
        with spread_over(1):
            return follow(self._model, self._graph, Scenario(**given))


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

    `drivers(outcome)` ranks the causes of one column, `curve(cause, effect)` gives one edge's curve
    with a 95% band, and `what_if(variable, value)` the distribution of each descendant once that
    variable is set. With `checks`, a what-if names the doubtful links that it relies on. Beyond
    5,000 rows a random sample is fitted.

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
