"""One effect as a whole: its estimate, its verdict, its segments, and what else bears on it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np

from nogam.errors import InputError
from nogam.estimation.aipw import Estimate
from nogam.estimation.changes import segment_mask
from nogam.estimation.effect import Alternative, Effect, Segment
from nogam.estimation.inquiry import Comparison, Inquiry
from nogam.estimation.overlap import overlap_of
from nogam.estimation.queries import Query, Response
from nogam.estimation.requests import Request, query_of, refuse_impossible
from nogam.estimation.segments import find_segments
from nogam.estimation.sensitivity import pivotal_column, sensitivity
from nogam.estimation.survival import event_label, hazard_response
from nogam.suggestions.censoring import Censoring, censored_pair

_HAZARD_SHARE = 0.5  # of an effect's z statistic, that its effect on the hazard must keep
_BALANCED = 3.0  # the z statistic of a correlation, up to which a column passes for unaffected
_CANCELLING_SHARE = 0.2  # of the test's level, spent on an effect that differs and averages 0


def assess(inquiry: Inquiry, response: Response, request: Request) -> Effect:
    """The whole answer, but for its sentences."""
    model, cause, outcome = inquiry.model, request.cause, response.name
    refuse_impossible(inquiry, request, outcome)
    held, _ = inquiry.held(
        cause, outcome, inquiry.order.readings(cause, outcome).drawn, request.where
    )
    query, pairs = query_of(inquiry, response, request, held)
    found = replace(inquiry.compare(response, query, request.where), pairs=pairs)
    drawn, (low, high), verdict = found.drawn, found.envelope, found.verdict
    subgroups, p_differs = _segments(inquiry, response, drawn)
    alternatives = [_alternative(inquiry, response, drawn, other) for other in found.others]
    question = (alternatives[0].column, cause) if alternatives else None
    flags = _flags(inquiry, response, found, request)
    if "drawn after" in flags:
        low, high = min(low, 0), max(high, 0)
        if verdict != "unclear":
            verdict, question = "depends", (cause, outcome)
    if "part of outcome" in flags or "follow-up only" in flags:
        verdict = "unclear"
    # An association that only the fewest adjustments leave is no sign of an effect.
    telling = [drawn, *(each for each in found.others if set(each.held) > set(drawn.held))]
    p = min(each.p for each in telling) * pairs * len(telling)
    p = min(p / (1 - _CANCELLING_SHARE), p_differs / _CANCELLING_SHARE, 1.0)
    bound = 1.0 if response.binary else np.inf
    effect, low, high = np.clip([drawn.effect, low, high], -bound, bound).tolist()
    erasable = found.sign(drawn) and cause not in model.result.randomised
    assert query.before is not None
    return Effect(
        cause,
        outcome,
        response.label,
        model.shown(cause, query.before[0]),
        model.shown(cause, query.after[0]),
        effect,
        low,
        high,
        verdict,
        tuple(sorted(drawn.held)),
        p=p,
        rows=int((drawn.used & query.segment).sum()),
        among=request.among,
        where=dict(request.where),
        alternatives=tuple(alternatives),
        question=question,
        overlap=overlap_of(model, drawn),
        sensitivity=sensitivity(model, response, drawn) if erasable else None,
        subgroups=subgroups,
        flags=flags,
    )


def effect_or_reason(inquiry: Inquiry, response: Response, cause: str) -> Effect | str:
    """The effect of `cause` at its default settings, or why there is none."""
    try:
        return assess(inquiry, response, Request(cause))
    except InputError as too_few_rows:
        return str(too_few_rows)


def _segments(
    inquiry: Inquiry, response: Response, drawn: Estimate
) -> tuple[tuple[Segment, ...], float]:
    """Split by what is held fixed, and for an uncaused cause also by what is unrelated to it."""
    model, cause, outcome = inquiry.model, drawn.query.cause, response.name
    names = set(drawn.held)
    if cause in model.result.cause_only:
        free = inquiry.order.moderators(cause, outcome)
        bound = _BALANCED / np.sqrt(len(model.every_row))
        names |= {name for name in free if abs(model.association(name, cause)) < bound}
    held, _ = inquiry.held(cause, outcome, names, drawn.held)
    estimate = partial(inquiry.estimator.estimate, response, held=held)
    whole = drawn if held == drawn.held else estimate(drawn.query)
    terms = model.result.derived.get(outcome, ())
    return find_segments(model, whole, [name for name in held if name not in terms], estimate)


def _alternative(
    inquiry: Inquiry, response: Response, drawn: Estimate, other: Estimate
) -> Alternative:
    column = pivotal_column(inquiry.model, response, drawn, other)
    return Alternative(column, column in other.held, other.effect)


def _flags(
    inquiry: Inquiry, response: Response, found: Comparison, request: Request
) -> dict[str, tuple[str, ...]]:
    """The findings beside the estimate. `sentences.effects` has the words for each."""
    model, graph, drawn = inquiry.model, inquiry.graph, found.drawn
    cause, outcome, result = request.cause, response.name, model.result
    asked = segment_mask(model, request.where)
    path = inquiry.order.paths_to(outcome).get(cause, ())
    first_link = graph.edges[path[:2]] if path else {}
    hidden = first_link.get("hidden_cause") and cause not in result.cause_only
    holds = {
        "randomised": cause in result.randomised,
        "drawn after": cause in nx.descendants(graph, outcome),
        "order supposed": outcome not in inquiry.order.known_after(cause),
        "leak": outcome == result.outcome and cause in inquiry.leaks,
        "formula": cause in result.derived.get(outcome, ()),
        "part of outcome": cause in inquiry.follow_up(outcome),
        "turns": first_link.get("sign") == "turns" and not model.is_categorical(cause),
        "gaps": drawn.used[asked].mean() < 0.5,
        "does not apply": bool((asked & ~drawn.query.segment).any()),
        "beyond range": _beyond_range(inquiry, drawn.query),
    }
    flags: dict[str, tuple[str, ...]] = {name: () for name, true in holds.items() if true}
    if hidden:
        flags["hidden cause"] = path[:2]
    seen = {name: np.isfinite(model.columns[name][drawn.used]).mean() for name in drawn.held}
    if patchy := tuple(name for name, share in seen.items() if share < 0.5):
        flags["mostly missing"] = patchy
    if found.omitted:
        flags["omitted"] = found.omitted
    if pair := censored_pair(result, outcome):
        flags["censored"] = pair
        if not holds["part of outcome"] and _is_follow_up_only(inquiry, response, found, pair):
            flags["follow-up only"] = pair
    return flags


def _is_follow_up_only(
    inquiry: Inquiry, response: Response, found: Comparison, pair: Censoring
) -> bool:
    """Whether a clear effect on a censored outcome is one on the follow-up, and not the hazard."""
    model, drawn = inquiry.model, found.drawn
    if not (sign := found.sign(drawn)):
        return False
    held = tuple(name for name in drawn.held if name not in inquiry.follow_up(response.name))
    estimate = partial(inquiry.estimator.estimate, query=drawn.query, held=held, trees=False)
    on_hazard = estimate(hazard_response(model, pair, response))
    # A test that only just misses is no sign that the hazards are equal.
    if found.sign(on_hazard) == sign or on_hazard.z / drawn.z >= _HAZARD_SHARE:
        return False
    if response.name == pair.time:
        return True
    more_events = sign if response.label == event_label(model, pair) else -sign
    return found.sign(estimate(Response.of(model, pair.time))) == more_events


def _beyond_range(inquiry: Inquiry, query: Query) -> bool:
    low, high = inquiry.model.sample.ranges[query.cause]
    ends = [x[0] for x in (query.before, query.after) if x is not None]
    return min(ends) < low - 1e-9 * (high - low) or max(ends) > high + 1e-9 * (high - low)
