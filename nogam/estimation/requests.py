"""What a user asks of one cause, checked against the order and with its defaults filled in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from nogam.errors import InputError
from nogam.estimation import settings
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.changes import segment_mask
from nogam.estimation.inquiry import Inquiry
from nogam.estimation.queries import Query, Response
from nogam.estimation.scenarios import Condition, shown
from nogam.numerics import Mask
from nogam.tables.preparing.columns.scales import yes_last
from nogam.wording import quoted

_FAR_TAIL = 0.05
_CLEAR = 0.01  # a p-value: higher would leave the quartiles more often, and for less reason


@dataclass(frozen=True)
class Request:
    """A question. A setting is as the model holds it, or None for the default."""

    cause: str
    before: float | None = None
    after: float | None = None
    where: Mapping[str, Condition] = field(default_factory=dict)
    among: str = "all"


def refuse_impossible(inquiry: Inquiry, request: Request, outcome: str) -> None:
    """Refuse a cause that follows the outcome, and a segment that follows the cause."""
    cause, order = request.cause, inquiry.order
    if cause == outcome:
        raise InputError(f"{quoted(cause)} is both the cause and the outcome. Name two columns.")
    if outcome in order.stated_before(cause):
        raise InputError(
            f"By what you stated, {quoted(cause)} cannot act on {quoted(outcome)}, which comes "
            "first. Swap the two, or change the order and run again."
        )
    later = (order.stated_after(cause) - order.moderators(cause, outcome)) | {outcome}
    for name in request.where:
        if name == cause:
            raise InputError(
                f"A segment cannot be chosen by the cause {quoted(cause)} itself. For the rows "
                'that have the setting `after`, give among="treated".'
            )
        if name in later:
            raise InputError(
                f"{quoted(name)} comes after {quoted(cause)}, so choosing rows by it would "
                "distort the effect. Choose them by an earlier column."
            )


def query_of(
    inquiry: Inquiry, response: Response, request: Request, held: tuple[str, ...]
) -> tuple[Query, int]:
    """The request with its defaults filled in, and the number of pairs that were considered."""
    model, cause = inquiry.model, request.cause
    values, segment = model.columns[cause], segment_mask(model, request.where)
    gate, closed = model.result.gates.get(cause, ("", ()))
    if gate in model.columns:  # a follow-up question has an effect only where it applies
        segment = segment & ~np.isin(model.columns[gate], closed)
        values = np.where(np.isin(model.columns[gate], closed), np.nan, values)
    before, after, pairs = request.before, request.after, 1
    if len(model.shares(cause)) > 1:
        possible = settings.possible_labels(model, cause, held)
        if before is None or after is None:
            before, after, pairs = _most_unlike(inquiry, response, request, held, possible, segment)
        # A row to which neither label applies has no such effect.
        segment = segment & (possible[int(before)] | possible[int(after)])
    else:
        low, high = (0, 1) if model.is_categorical(cause) else settings.quantiles(values)
        if before is None:
            before = high if after == low else low
        if after is None:
            after = low if before == high else high
    if before == after:
        raise InputError(
            f"Both settings of {quoted(cause)} are {shown(model.shown(cause, after))}. Give "
            "two different ones."
        )
    query = _query(model, request, before, after, segment)
    if request.before is None and request.after is None and not model.is_categorical(cause):
        far = _query(model, request, *settings.quantiles(values, _FAR_TAIL), segment)
        if _shows_only_far_apart(inquiry, response, query, far, held):
            return far, 2
    return query, pairs


def _query(
    model: CausalModel, request: Request, before: float, after: float, segment: Mask
) -> Query:
    values = model.columns[request.cause]
    target = np.ones(len(values), dtype=bool)
    if request.among == "treated" and model.is_categorical(request.cause):
        target = values == after
    elif request.among == "treated":
        target = (values - after) * (after - before) >= 0
    first, second = (np.full(len(values), float(end)) for end in (before, after))
    return Query(request.cause, first, second, segment, target)


def _shows_only_far_apart(
    inquiry: Inquiry, response: Response, near: Query, far: Query, held: tuple[str, ...]
) -> bool:
    """Whether an effect is clear between the `far` settings alone, as a rating's often is."""
    if inquiry.estimator.estimate(response, near, held).p <= _CLEAR:
        return False
    found = inquiry.estimator.estimate(response, far, held)
    return found.p < _CLEAR / 2 and found.representer.unsupported < _FAR_TAIL


def _most_unlike(
    inquiry: Inquiry,
    response: Response,
    request: Request,
    held: tuple[str, ...],
    possible: Mask,
    segment: Mask,
) -> tuple[float, float, int]:
    """The switchable labels with the lowest and the highest adjusted outcome, and the pairs."""
    cause, estimator = request.cause, inquiry.estimator
    codes = np.where(segment, inquiry.model.columns[cause], np.nan)
    pairs = settings.switchable_pairs(codes, possible[:, segment])
    if (fixed := request.after if request.before is None else request.before) is not None:
        others = {code for pair in pairs for code in pair} - {fixed}
        paired = [(a, b) for a, b in pairs if fixed in (a, b)]
        pairs = paired or [(int(fixed), code) for code in sorted(others)]
    used = estimator.usable_rows(response, cause, held)
    fit = estimator.outcome_regression(response, cause, held, used, trees=False)
    residuals, means = response.standardised[used] - fit.fitted, {}
    for code in {code for pair in pairs for code in pair}:
        own = codes[used] == code
        predicted = fit.predict(fit.setting({cause: np.full(len(own), float(code))}))
        means[code] = predicted.mean() + residuals[own].sum() / max(own.sum(), 1)
    widest = max(pairs, key=lambda pair: abs(means[pair[0]] - means[pair[1]]))
    before, after = sorted(widest, key=means.__getitem__)
    labels = [inquiry.model.labels(cause)[code] for code in (before, after)]
    if yes_last(labels) != labels:
        before, after = after, before  # "support raises churn" must not mean its absence
    if request.before == after or request.after == before:
        before, after = after, before
    return before, after, len(pairs)
