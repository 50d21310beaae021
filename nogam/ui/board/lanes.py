"""Between the board's lanes and what a run is given.

The first lane is the choice `cause_only`, and the other lanes are the draft's tiers. The first
lane and the outcome are written as tiers too, so that a knowledge file holds the whole board.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from nogam.knowledge import Knowledge
from nogam.ui.widgets.draft import Draft, Order, Tier


def lanes_of(order: Order, outcome: str | None) -> tuple[list[Tier], list[Tier]]:
    """The lanes between the first one and the outcome, and those after the outcome."""
    sides: tuple[list[Tier], list[Tier]] = [], []
    past_outcome = False
    for tier in order.draft.tiers:
        names = [name for name in tier.members if name not in (*order.first, outcome)]
        if names or not tier.members:  # a lane that the visitor left empty keeps its number
            sides[past_outcome].append(Tier(names, tier.closed))
        past_outcome |= outcome in tier.members
    return sides


def with_lanes(
    order: Order, outcome: str | None, before: Sequence[Tier], after: Sequence[Tier]
) -> Order:
    """`order` with these lanes in place of its own."""
    tiers = [Tier(list(order.first))] if order.first else []
    tiers += before
    if outcome is not None and (before or after):
        tiers.append(Tier([outcome]))
    return replace(order, draft=replace(order.draft, tiers=[*tiers, *after]))


def to_page(order: Order, outcome: str | None) -> dict[str, Any]:
    """The order as board.js holds it."""
    before, after = (
        [{"names": lane.members, "closed": lane.closed} for lane in side]
        for side in lanes_of(order, outcome)
    )
    first = [name for name in order.first if name != outcome]
    suggested = sorted(order.draft.suggested - {outcome})
    return {"first": first, "before": before, "after": after, "suggested": suggested}


def from_page(
    sent: Mapping[str, Any], order: Order, outcome: str | None, names: Collection[str]
) -> Order:
    """`order` as board.js has changed it. Of what it `sent`, only the columns `names` count."""

    def known(listed: Sequence[str]) -> list[str]:
        return [name for name in listed if name in names]

    before, after = (
        [Tier(known(lane["names"]), bool(lane["closed"])) for lane in sent[side]]
        for side in ("before", "after")
    )
    suggested = {*known(sent["suggested"]), *(order.draft.suggested & {outcome})}
    bare = Order(tuple(known(sent["first"])), replace(order.draft, suggested=suggested))
    return with_lanes(bare, outcome, before, after)


def with_suggestion(order: Order, suggestion: Knowledge, outcome: str | None) -> Order:
    """`order` with a model's tiers as its lanes.

    The first lane stays, but for the columns that were only guessed to be there and that the
    model puts in a later tier than its first.
    """
    later = {name for tier in suggestion.tiers[1:] for name in tier}
    first = tuple(name for name in order.first if name not in later & order.draft.suggested)
    stated = set(first) - order.draft.suggested
    suggested = {*first, *suggestion.suggested} - stated
    new = Order(first, replace(order.draft, tiers=Draft.of(suggestion).tiers, suggested=suggested))
    return with_lanes(new, outcome, *lanes_of(new, outcome))


def with_after(order: Order, outcome: str, names: Sequence[str]) -> Order:
    """`order` with the columns `names` right after the outcome, as the visitor's own statement."""

    def without(lanes: list[Tier]) -> list[Tier]:
        rest = (Tier([n for n in lane.members if n not in names], lane.closed) for lane in lanes)
        return [lane for lane in rest if lane.members]

    before, after = map(without, lanes_of(order, outcome))
    after = after or [Tier()]
    after[0].members += names
    draft = replace(order.draft, suggested=order.draft.suggested - set(names))
    return with_lanes(replace(order, draft=draft), outcome, before, after)


def without_guesses(order: Order, outcome: str | None) -> Order:
    """`order` with only those columns in its first lane that the visitor put there."""
    first = tuple(name for name in order.first if name not in order.draft.suggested)
    return with_lanes(replace(order, first=first), outcome, *lanes_of(order, outcome))
