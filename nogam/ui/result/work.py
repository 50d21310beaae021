"""The fits that the result's panels wait for. They run in a worker, never in the server."""

from nogam.diagnostics.records import Checks
from nogam.estimating import effects
from nogam.estimation.answers import Curve, WhatIf
from nogam.estimation.scenarios import Scenario
from nogam.result import Result


def fit_curve(result: Result, cause: str, effect: str) -> Curve:
    return effects(result).curve(cause, effect)


def answer_what_if(result: Result, checks: Checks | None, scenario: Scenario) -> WhatIf:
    return effects(result, checks).what_if(scenario)
