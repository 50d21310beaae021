"""What causes do: one effect, an outcome's drivers, an edge's curve, and what if."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nogam.checking import check
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.records import Checks
from nogam.errors import InputError, check_choice, check_whole
from nogam.estimation import changes
from nogam.estimation.answers import Curve, Drivers, WhatIf
from nogam.estimation.assessment import assess
from nogam.estimation.causal_model import CURVE_ROWS, EFFECT_ROWS, CausalModel
from nogam.estimation.curves import edge_curve
from nogam.estimation.drivers import rankings
from nogam.estimation.effect import Effect
from nogam.estimation.inquiry import Inquiry
from nogam.estimation.queries import Response
from nogam.estimation.requests import Request
from nogam.estimation.scenarios import Scenario, Value
from nogam.estimation.what_if import follow
from nogam.notebook import html_of, progress_bar
from nogam.numerics.threads import spread_over
from nogam.progress import Progress, ProgressCallback
from nogam.result import Result
from nogam.sentences.drivers import drivers_record, with_cautions
from nogam.sentences.what_if import what_if_record
from nogam.wording import quoted


class Effects:
    """The causal effects in one result, in the table's own units. `nogam.effects` makes it."""

    def __init__(
        self, result: Result, checks: Checks | None = None, workers: int | None = None
    ) -> None:
        self._model = CausalModel(result)
        if checks is not None and not (
            isinstance(checks, Checks)
            and {(edge.source, edge.target) for edge in checks.edges} <= set(result.graph.edges)
        ):
            raise InputError("These are not the checks of this result. Give nogam.check(result).")
        if workers is not None:
            check_whole("workers", workers, least=1)
        self._checks, self._workers = checks, workers
        self._explained: dict[tuple[str, str | None], Drivers] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the answers so far, and not the fits behind them."""
        arguments = self._model.result, self._checks, self._workers
        return Effects, arguments, {"_explained": self._explained}

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def outcome(self) -> str | None:
        """That of the run, which the questions are about unless they name another."""
        return self._model.result.outcome

    def effect(
        self,
        cause: str,
        outcome: str | None = None,
        before: Value | None = None,
        after: Value | None = None,
        where: Mapping[str, Any] | None = None,
        among: str = "all",
        *,
        label: object = None,
    ) -> Effect:
        """The change in an outcome's mean when a cause is set to `after` instead of `before`.

        It needs no edge between the two. It adjusts for what is known to come before the cause,
        and where the order is not known it tries both readings.

        Args:
            cause: any column that is not known to follow the outcome.
            outcome: by default that of the run.
            before: a label or a number. By default "no", the lower quartile, or of a category's
                labels the one with the lowest outcome.
            after: the same. By default "yes", the upper quartile, or the label with the highest.
            where: only these rows. By name: a label, a list of labels, a number, or the least and
                greatest number, of which one may be None.
            among: "all", or "treated" for the rows that have `after`, or a number beyond it.
            label: for an outcome with labels, the one whose share is its mean.

        Returns:
            An object with `effect`, its 95% interval from `low` to `high`, `before`, `after`,
            `adjust_for`, `verdict`, `cautions` and `segments()`.

        Raises:
            InputError: for an unknown name or label, or a cause that follows the outcome.
        """
        check_choice("among", among, ("all", "treated"))
        with spread_over(1):
            model = self._inquiry.model
            name, response = model.known(cause), self._response(outcome, label)
            ends = (None if x is None else changes.setting(model, name, x) for x in (before, after))
            segment = changes.conditions(model, _by_name("where", where))
            request = Request(name, next(ends), next(ends), segment, among)
            return with_cautions(assess(self._inquiry, response, request))

    def drivers(self, outcome: str | None = None, label: object = None) -> pd.DataFrame:
        """A row for each driver of `outcome`, the largest effect first.

        A driver is a column with a clear effect, with false discoveries held to 5%, or an ancestor
        of the outcome in the graph. Its `verdict` says which effects are clear.

        Args:
            outcome: by default that of the run.
            label: for an outcome with labels, the one whose share is its mean: by default the one
                that reads as yes, or the commonest.
        """
        return self.explain(outcome, label).table()

    def companions(self, outcome: str | None = None) -> pd.DataFrame:
        """A row for each column that goes with an outcome, and is not shown to drive it.

        Args:
            outcome: by default that of the run.
        """
        return self.explain(outcome).companion_table()

    def explain(
        self,
        outcome: str | None = None,
        label: object = None,
        progress: ProgressCallback | None = None,
    ) -> Drivers:
        """The drivers, the companions and the other columns' effects as one record.

        Args:
            outcome: as in `drivers`.
            label: as in `drivers`.
            progress: called before each column. Its `partial` is the record so far, or None.
        """
        with spread_over(1), progress_bar(progress) as report:
            response, record = self._response(outcome, label), None
            key = response.name, response.label

            def started(share: float, name: str) -> None:
                if report is not None:
                    report(Progress(share, f"Weighing {name}", partial=record))

            if key not in self._explained:
                for ranking in rankings(self._inquiry, response, started, self._workers):
                    record = drivers_record(self._inquiry, response, ranking)
                assert record is not None
                self._explained[key] = record
        return self._explained[key]

    def curve(self, cause: str, effect: str) -> Curve:
        """The direct effect along one edge, over the cause's observed range.

        Args:
            cause: the column that the edge leaves.
            effect: the column that it points to.
        """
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
        outcome: str | None = None,
    ) -> WhatIf:
        """Change variables by hand, and see how all that follows them shifts from what was seen.

        Args:
            variable: the column to set, or a dict like `to`.
            value: the number or label that it gets in every row.
            to: more columns to set, by name.
            shift: amounts to add to each row's own value, by name.
            percent: percentages to add to it, by name.
            where: change only these rows, as in `effect`.
            outcome: a column to report even if no arrow leads to it. By default that of the run.

        Returns:
            An object with `table()`, the rows `before` and `after`, and `cautions`.
        """
        parts = {"to": to, "shift": shift, "percent": percent, "where": where}
        given: dict[str, Any] = {k: _by_name(k, v) for k, v in parts.items() if v is not None}
        if isinstance(variable, Scenario):
            given = vars(variable) | given
        elif variable is not None:
            first = variable if isinstance(variable, Mapping) else {str(variable): value}
            given["to"] = {**first, **given.get("to", {})}
        model = self._model
        scenario = changes.checked(model, Scenario(**given))
        reported = model.result.outcome if outcome is None else model.known(outcome)
        with spread_over(1):
            followed = follow(model, self._inquiry, scenario, reported)
            return what_if_record(followed, Diagnostics(self._checks).mark(model.result).graph)

    def observed_range(self, variable: str) -> tuple[float, float]:
        """The least and greatest value of `variable`, wild values apart."""
        return self._model.range(self._model.known(variable))

    def observed_quantile(self, variable: str, level: float) -> float:
        """The value of `variable` that the share `level` of the rows lie below."""
        model, name = self._model, self._model.known(variable)
        return float(np.nanquantile(model.in_units(name, model.columns[name]), level))

    @cached_property
    def _inquiry(self) -> Inquiry:
        result = self._model.result
        model = self._model if len(result.data) <= CURVE_ROWS else CausalModel(result, EFFECT_ROWS)
        checks = self._checks or check(result, workers=self._workers)
        return Inquiry(model, Diagnostics(checks).mark(result).graph)

    def _response(self, outcome: str | None, label: object) -> Response:
        outcome = self._model.result.outcome if outcome is None else outcome
        if outcome is None:
            raise InputError("The run had no outcome. Name the column that you want to explain.")
        name = self._model.known(outcome)
        return Response.of(self._inquiry.model, name, label)


def _by_name(what: str, given: object) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{what} is {quoted(given)}. Give a dict from names to values.")
    return given or {}


def effects(result: Result, checks: Checks | None = None, *, workers: int | None = None) -> Effects:
    """The causal effects in a table, given what is known of its order.

    Args:
        result: what `discover` returned.
        checks: what `check` returned for it. They say which arrows settle an order, and are run
            when first needed if they are not given.
        workers: the number of cores for the drivers. They do not depend on it.

    Returns:
        An object with `effect(cause, outcome)`, `drivers(outcome)`, `what_if(variable, value)` and
        `curve(cause, effect)`. It can be pickled.

    >>> from nogam.discovery import discover
    >>> rng = np.random.default_rng(0)
    >>> dose = rng.uniform(-2, 2, 500)
    >>> table = pd.DataFrame({"dose": dose, "response": dose**2 + rng.gumbel(size=500) / 4})
    >>> answer = effects(discover(table)).effect("dose", "response", before=0, after=1)
    >>> answer.verdict, round(answer.effect, 1)
    ('raises', 1.0)
    """
    return Effects(result, checks, workers)
