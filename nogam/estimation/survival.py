"""A check on the effects on a censored outcome. It is no survival analysis.

Rows that were followed for longer have had more time for the event. So the share with the event,
or the mean time, can move while the hazard does not. The effect on the martingale
residuals is an adjusted log-rank test (Therneau, Grambsch and Fleming 1990).
"""

from __future__ import annotations

import re

import numpy as np

from nogam.estimation.causal_model import CausalModel
from nogam.estimation.queries import Response
from nogam.hints import words
from nogam.suggestions.censoring import Censoring

_ACCUMULATES = 0.8  # the rank correlation with the time from which a column mostly measures it
_MEANS_NO_EVENT = re.compile(r"censor|surviv|alive")


def follow_up_columns(model: CausalModel, pair: Censoring) -> set[str]:
    """The time, the event, and totals that grow with the time, such as all charges to date."""
    growing = (n for n in model.columns if model.association(n, pair.time) > _ACCUMULATES)
    return {*pair, *(name for name in growing if not model.labels(name))}


def event_label(model: CausalModel, pair: Censoring) -> str:
    """The label that says the event has happened: "yes", unless that means censored or alive."""
    no, yes = model.labels(pair.event)
    return no if _MEANS_NO_EVENT.search(f"{words(pair.event)} {yes.lower()}") else yes


def hazard_response(model: CausalModel, pair: Censoring, response: Response) -> Response:
    """The martingale residuals, signed so that they rise with `response` if the hazard moves it."""
    time, event = model.columns[pair.time], model.columns[pair.event]
    label = event_label(model, pair)
    rows = np.flatnonzero(np.isfinite(time + event))
    happened, weights = event[rows] == model.position(pair.event, label), model.weights[rows]
    step = np.unique(time[rows], return_inverse=True)[1]
    at_risk = np.bincount(step, weights)[::-1].cumsum()[::-1]
    nelson_aalen = np.cumsum(np.bincount(step, weights * happened) / at_risk)
    residuals = np.full(len(time), np.nan)
    residuals[rows] = happened - nelson_aalen[step]
    sign = 1 if response.label == label else -1
    return Response(response.name, None, sign * residuals, variant=f"hazard {sign}")
