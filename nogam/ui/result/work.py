"""The fits that the result's panels wait for. They run in a worker, never in the server."""

from typing import Any

from nogam.diagnostics.records import Checks
from nogam.estimating import effects
from nogam.estimation.answers import Curve, Drivers, WhatIf
from nogam.estimation.effect import Effect
from nogam.estimation.scenarios import Scenario
from nogam.progress import ProgressCallback
from nogam.result import Result


def fit_curve(result: Result, cause: str, effect: str) -> Curve:
    return effects(result).curve(cause, effect)


def answer_what_if(
    result: Result, checks: Checks | None, scenario: Scenario, outcome: str | None
) -> WhatIf:
    return effects(result, checks).what_if(scenario, outcome=outcome)


def answer_effect(
    result: Result, checks: Checks | None, cause: str, outcome: str, keywords: dict[str, Any]
) -> Effect:
    return effects(result, checks).effect(cause, outcome, **keywords)


def find_drivers(
    result: Result,
    checks: Checks | None,
    outcome: str,
    label: object = None,
    progress: ProgressCallback | None = None,
) -> Drivers:
    return effects(result, checks).explain(outcome, label, progress)
