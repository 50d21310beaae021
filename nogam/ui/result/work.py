"""The fits that the result's panels wait for. They run in a worker, never in the server."""

from nogam.evidence import Checks, Curve, Scenario, WhatIf, effects
from nogam.result import Result


def fit_curve(result: Result, cause: str, effect: str) -> Curve:
    return effects(result).curve(cause, effect)


def answer_what_if(result: Result, checks: Checks | None, scenario: Scenario) -> WhatIf:
    return effects(result, checks).what_if(scenario)
