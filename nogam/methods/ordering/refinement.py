"""Improve an order by moving one node at a time, to lower the total residual entropy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from nogam.methods.pruning.selection import Family, Selector, mask_of, nodes_of
from nogam.numerics import Mask
from nogam.numerics.threads import Spread

_LEAST_GAIN = 1.0  # nats
_HOPELESS = 0.15  # nats a row lost, beyond which a node is moved no further that way


@dataclass(frozen=True)
class Arrangement:
    """An order, and each node's family among the nodes before it."""

    order: tuple[int, ...]
    families: dict[int, Family]

    @property
    def cost(self) -> float:
        return sum(family.cost for family in self.families.values())


def arrange(selector: Selector, order: tuple[int, ...], spread: Spread) -> Arrangement:
    """Choose every node's parents thoroughly, starting from none."""

    def choose(position: int) -> Family:
        return selector.select(order[position], mask_of(order[:position]), thorough=True)

    return Arrangement(order, dict(zip(order, spread(choose, range(len(order))), strict=True)))


def refine(
    selector: Selector, now: Arrangement, before: Mask, spread: Spread, tick: Callable[[], None]
) -> Iterator[tuple[int, float, Arrangement]]:
    """Each move that helps, as the node, its gain in nats and the new arrangement.

    Every node's best move is found against the same order, side by side, and then they are made
    in turn, the best first. Reversals are tried when no single node gains by moving.
    """
    kinds = (_best_move, _best_reversal)
    kind = 0
    while kind < len(kinds):
        move = kinds[kind]
        gains = {}
        trials = spread(partial(move, selector, now, before), now.order)
        for node, moved in zip(now.order, trials, strict=True):
            gains[node] = now.cost - moved.cost
            tick()
        movers = sorted((n for n in gains if gains[n] > _LEAST_GAIN), key=lambda n: -gains[n])
        kind = 0 if movers else kind + 1
        for node in movers:
            moved = move(selector, now, before, node)
            if (gain := now.cost - moved.cost) > _LEAST_GAIN:
                now = moved
                yield node, gain, now
            tick()


def _best_reversal(selector: Selector, now: Arrangement, before: Mask, node: int) -> Arrangement:
    """`now` with `node` put ahead of one of its parents, along with its ancestors between them."""
    best = now
    home = now.order.index(node)
    for parent in nodes_of(now.families[node].parents):
        start = now.order.index(parent)
        carried, needed = [node], now.families[node].parents
        for other in reversed(now.order[start + 1 : home]):
            if needed >> other & 1 or before[other, carried].any():
                carried.insert(0, other)
                needed |= now.families[other].parents
        if before[parent, carried].any():
            continue
        span = carried + [other for other in now.order[start:home] if other not in carried]
        families, earlier = dict(now.families), mask_of(now.order[:start])
        for each in span:
            families[each] = selector.select(each, earlier, families[each].parents)
            earlier |= 1 << each
        moved = Arrangement((*now.order[:start], *span, *now.order[home + 1 :]), families)
        best = min(best, moved, key=lambda arrangement: arrangement.cost)
    return best


def _best_move(selector: Selector, now: Arrangement, before: Mask, node: int) -> Arrangement:
    """`now` with `node` at its best position."""
    best, best_gain = now, 0.0
    home = now.order.index(node)
    rows = selector.columns[node].linear.shape[1]
    for step in (-1, 1):
        order, families, gain = list(now.order), dict(now.families), 0.0
        earlier = mask_of(order[:home])
        for at in range(home, 0 if step < 0 else len(order) - 1, step):
            other = order[at + step]
            first, second = (node, other) if step < 0 else (other, node)
            if before[second, first]:
                break
            order[at], order[at + step] = other, node
            common = earlier & ~(1 << other)
            earlier ^= 1 << other
            for each, allowed in ((first, common), (second, common | 1 << first)):
                family = selector.select(each, allowed, families[each].parents)
                gain += families[each].cost - family.cost
                families[each] = family
            if gain > best_gain + 1e-6:
                best, best_gain = Arrangement(tuple(order), dict(families)), gain
            if gain < -_HOPELESS * rows:
                break
    return best
