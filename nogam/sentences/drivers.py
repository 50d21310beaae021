"""A ranking of effects as the record that users get, with its cautions, reasons and notes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nogam.estimation.answers import Companion, Driver, Drivers
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.drivers import MOST_TRIED, Associate, Ranking
from nogam.estimation.effect import Effect
from nogam.estimation.inquiry import Inquiry
from nogam.estimation.queries import Response
from nogam.sentences import effects
from nogam.suggestions.censoring import censored_pair
from nogam.suggestions.notes import censoring
from nogam.wording import listed, quoted


def with_cautions(effect: Effect) -> Effect:
    return replace(effect, cautions=tuple(effects.cautions(effect)))


def drivers_record(inquiry: Inquiry, response: Response, ranking: Ranking) -> Drivers:
    model, seen = inquiry.model, np.isfinite(response.values)
    drivers, others = (
        tuple(_worded(each) for each in rows) for rows in (ranking.drivers, ranking.others)
    )
    estimates = {each.name: each.detail for each in others}
    companions = tuple(
        Companion(x.name, x.association, _reason(model, x, response.name, estimates.get(x.name)))
        for x in ranking.associates
    )
    mean = float(np.average(response.values[seen], weights=model.weights[seen]))
    notes = tuple(_notes(model, response, ranking))
    leaks = tuple(inquiry.leaks) if response.name == model.result.outcome else ()
    return Drivers(response.name, response.label, mean, drivers, companions, notes, others, leaks)


def _worded(driver: Driver) -> Driver:
    assert driver.detail is not None
    detail = with_cautions(driver.detail)
    # What holds for the whole outcome stands once, in the notes.
    own = replace(detail, flags={k: v for k, v in detail.flags.items() if k != "censored"})
    said = list(effects.cautions(own))
    if driver.verdict != detail.verdict:
        said.insert(0, effects.BY_CHANCE)
    return replace(driver, caution=" ".join(said), detail=detail)


def _reason(model: CausalModel, found: Associate, outcome: str, effect: Effect | None) -> str:
    if found.follows:
        reason = f"It is an effect of {quoted(outcome)}."
    elif found.shared:
        reason = f"Both depend on {listed(found.shared, 3)}."
    elif model.clusters is not None:
        reason = "They may differ alike between subjects, or over time."
    else:
        reason = "The graph has no path that explains it."
    if effect is None:
        return reason
    if effect.question is not None:
        return f"{reason} It may be a driver too. {effects.question(effect.question)}"
    return f"{reason} {effects.ruled_out(effect)}"


def _notes(model: CausalModel, response: Response, ranking: Ranking) -> Iterator[str]:
    name, result = response.name, model.result
    yield from model.sample.notes
    if (labels := model.labels(name)) and response.label is None:
        scale = f"from {quoted(labels[0])} (0) to {quoted(labels[-1])} ({len(labels) - 1})"
        yield f"{quoted(name)} is measured in steps of its scale, {scale}."
    if terms := result.derived.get(name):
        yield f"{quoted(name)} is computed from {listed(terms)}, so those are not listed."
    if pair := censored_pair(result, name):
        yield " ".join(censoring(*pair))
        if totals := [each for each in ranking.set_apart if each not in (*pair, *(terms or ()))]:
            yield f"Not listed, since they mostly grow with the time: {listed(totals)}."
    for cause, reason in ranking.failed.items():
        yield f"{quoted(cause)} may be a driver, but has no estimate. {reason}"
    if ranking.untried:
        yield (
            f"The {MOST_TRIED} likeliest columns were tried, and {len(ranking.untried):,} not. "
            "Any of them can be asked about alone."
        )
    if any(each.lag for each in ranking.drivers):
        yield "An earlier value is changed alone, with all other earlier values as they were."
