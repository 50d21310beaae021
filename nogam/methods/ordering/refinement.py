"""Improve an order by moving one node at a time, to raise the families' total gain."""

from collections.abc import Callable, Iterator

from nogam.methods.ordering.arrangements import Arrangement, best_move, best_reversal
from nogam.methods.pruning.selection import Selector
from nogam.methods.team import Team

_LEAST_GAIN = 1.0  # nats


def settled(team: Team, now: Arrangement, tick: Callable[[], None]) -> Arrangement:
    """`now` with every node's parents chosen thoroughly."""
    parents, last_first = list(now.parents), now.order[::-1]  # the slowest first
    for node, chosen in zip(last_first, team.map(_thorough, last_first, now), strict=True):
        parents[node] = chosen
        tick()
    return Arrangement(now.order, tuple(parents))


def refine(
    team: Team, now: Arrangement, tick: Callable[[], None]
) -> Iterator[tuple[int | None, float, Arrangement]]:
    """Each step that helps: the node moved, if any, the gain in nats and the new arrangement.

    Every node's best move is found against the same order, side by side, and then they are made
    in turn, the best first. Reversals are tried when no single node gains by moving.
    """
    kinds, kind = (best_move, best_reversal), 0
    seen = {now.parents}  # with gaps, comparisons can go round in a circle
    while kind <= len(kinds):
        if kind == len(kinds):
            now = settled(team, now, tick)
            kind = kind + 1 if now.parents in seen else 0
            seen.add(now.parents)
            yield None, 0.0, now
            continue
        move, gains = kinds[kind], {}
        for node, (gain, _) in zip(now.order, team.map(move, now.order, now), strict=True):
            gains[node] = gain
            tick()
        kind += 1
        for node in sorted((n for n in gains if gains[n] > _LEAST_GAIN), key=lambda n: -gains[n]):
            gain, moved = move(team.selector, now, node)
            if gain > _LEAST_GAIN and moved.parents not in seen:
                now, kind = moved, 0
                seen.add(now.parents)
                yield node, gain, now
            tick()


def _thorough(selector: Selector, now: Arrangement, node: int) -> int:
    return selector.select(node, now.before[node], now.parents[node], thorough=True)
