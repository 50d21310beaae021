"""Hill climbing over orders, in the manner of BOSS (Andrews et al. 2023), on the local scores."""

from collections.abc import Callable, Iterator

from nogam.methods.ordering.moves import (
    OrderedDag,
    best_position_move,
    best_reversal,
    sorted_within,
)
from nogam.methods.pruning.selection import Selector
from nogam.model.local_scores import nodes_of
from nogam.parallel import Pool

Progression = tuple[int | None, float, OrderedDag]  # any node moved, the nats gained, the outcome

# Nats that a move must gain. Less follows the scores' own rounding, and takes more rounds.
_LEAST_GAIN = 1.0
# Non-additive families in triangles that earn a second start. Fewer spend it on more tables.
_STRAINED = 4
# Nats a row by which the second start may trail and still be climbed: time against missed optima.
_WITHIN_REACH = 0.05


def reselect_parents(pool: Pool[Selector], now: OrderedDag, tick: Callable[[], None]) -> OrderedDag:
    """The same order, with every node's parents chosen again by a thorough search."""
    parents, last_first = list(now.parents), now.order[::-1]  # the slowest first
    for node, chosen in zip(last_first, pool.map(_thorough, last_first, now), strict=True):
        parents[node] = chosen
        tick()
    return OrderedDag(now.order, tuple(parents))


def refine(
    pool: Pool[Selector], now: OrderedDag, tick: Callable[[], None]
) -> Iterator[Progression]:
    """Each step that helps, from `now` to the best graph found.

    Where several causes act on the same effects, they can be stuck behind them, and none gains by
    moving alone. That shows as families that need more than additive noise, in triangles. The
    search then starts once more, with the columns first that go with fewest others.
    """
    for step in _climb(pool, now, tick):
        now = step[2]
        yield step
    selector, size = pool.state, len(now.order)
    strained = sum(
        selector.local_scores.is_nonadditive(node, own)
        and any(now.parents[parent] & own for parent in nodes_of(own))
        for node, own in enumerate(now.parents)
    )
    if strained < _STRAINED:
        return

    def lead(other: OrderedDag) -> float:
        changes = zip(range(size), now.parents, other.parents, strict=True)
        return sum(selector.advantage([change]) for change in changes)

    # An effect goes with every column that its cause goes with, and perhaps with more.
    company = (selector.local_scores.closeness > 0).sum(axis=1)
    order = sorted_within(sorted(now.order, key=company.__getitem__), selector.earlier)
    if order is None or order == now.order:
        return
    other = reselect_parents(pool, OrderedDag(order, now.parents), tick)
    if lead(other) > -_WITHIN_REACH * selector.local_scores.count:
        *_, (_, _, other) = _climb(pool, other, tick)
        if (gain := lead(other)) > _LEAST_GAIN and other.order != now.order:
            farthest = max(order, key=lambda n: abs(now.order.index(n) - other.order.index(n)))
            yield farthest, gain, other


def _climb(
    pool: Pool[Selector], now: OrderedDag, tick: Callable[[], None]
) -> Iterator[Progression]:
    """Each move that gains, until none does.

    Every node's best move is found against the same order, side by side, and then they are made
    in turn, the best first. Reversals are tried when no single node gains by moving.
    """
    kinds, kind = (best_position_move, best_reversal), 0
    seen = {now.parents}  # with gaps, comparisons can go round in a circle
    while kind <= len(kinds):
        if kind == len(kinds):
            now = reselect_parents(pool, now, tick)
            kind = kind + 1 if now.parents in seen else 0
            seen.add(now.parents)
            yield None, 0.0, now
            continue
        move, gains, last_first = kinds[kind], {}, now.order[::-1]
        for node, (gain, _) in zip(last_first, pool.map(move, last_first, now), strict=True):
            gains[node] = gain
            tick()
        kind += 1
        movers = sorted((n for n in now.order if gains[n] > _LEAST_GAIN), key=lambda n: -gains[n])
        for node in movers:
            gain, moved = move(pool.state, now, node)
            if gain > _LEAST_GAIN and moved.parents not in seen:
                now, kind = moved, 0
                seen.add(now.parents)
                yield node, gain, now
            tick()


def _thorough(selector: Selector, now: OrderedDag, node: int) -> int:
    return selector.select(node, now.before[node], now.parents[node], thorough=True)
