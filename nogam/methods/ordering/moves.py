"""The moves of the order search: one node to its best position, or one edge reversed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from nogam.methods.pruning.selection import Selector
from nogam.model.local_scores import mask_of, nodes_of

# Nats a row lost, beyond which a node is moved no further that way: fits against far optima. The
# floor in nats is for a short table, whose share would be little more than one edge's penalty.
_HOPELESS, _HOPELESS_NATS = 0.03, 30.0


@dataclass(frozen=True)
class OrderedDag:
    """An order, causes first, and the parents of node 0, node 1 and so on as bit masks."""

    order: tuple[int, ...]
    parents: tuple[int, ...]

    @cached_property
    def before(self) -> list[int]:
        """For each node, the nodes that precede it."""
        masks, earlier = [0] * len(self.order), 0
        for node in self.order:
            masks[node], earlier = earlier, earlier | 1 << node
        return masks

    @cached_property
    def reversible(self) -> list[int]:
        """For each node, its neighbours by edges that some Markov equivalent graph turns round.

        This is Chickering's (1995) labelling of the compelled edges.
        """
        compelled, reversible = [0] * len(self.order), [0] * len(self.order)
        for node in (node for node in self.order if self.parents[node]):
            own = self.parents[node]
            last = max(nodes_of(own), key=lambda parent: self.before[parent].bit_count())
            forced = compelled[last] & ~own or own & ~self.parents[last] & ~(1 << last)
            compelled[node] = own if forced else compelled[last]
            for parent in nodes_of(own & ~compelled[node]):
                reversible[node] |= 1 << parent
                reversible[parent] |= 1 << node
        return reversible


Trial = tuple[float, OrderedDag]  # the nats gained, and by what


def best_position_move(selector: Selector, now: OrderedDag, node: int) -> Trial:
    """The best-position move of BOSS (Andrews et al. 2023): slide `node` to where it scores best.

    Each swap of neighbours chooses those two nodes' parents again. Unlike BOSS, it starts from
    their present parents, and tries only what the score tests suggest.
    """
    best: Trial = (0.0, now)
    home, candidates = now.order.index(node), selector.local_scores.candidates
    for step in (-1, 1):
        order, parents, gain = list(now.order), list(now.parents), 0.0
        earlier = now.before[node]
        for at in range(home, 0 if step < 0 else len(order) - 1, step):
            other = order[at + step]
            first, second = (node, other) if step < 0 else (other, node)
            if selector.earlier[first] >> second & 1:
                break
            order[at], order[at + step] = other, node
            common = earlier & ~(1 << other)
            earlier ^= 1 << other
            changes, linked = [], parents[first] >> second & 1
            if linked:
                changes.append(
                    (first, parents[first], selector.select(first, common, parents[first]))
                )
            if linked or candidates(second, parents[second]).union >> first & 1:
                chosen = selector.select(second, common | 1 << first, parents[second])
                changes.append((second, parents[second], chosen))
            if changes:
                gain += selector.advantage(changes)
                for each, _, chosen in changes:
                    parents[each] = chosen
                if gain > best[0] + 1e-6:
                    best = (gain, OrderedDag(tuple(order), tuple(parents)))
                if gain < -max(_HOPELESS * selector.local_scores.count, _HOPELESS_NATS):
                    break
    return best


def reversals(selector: Selector, now: OrderedDag, cause: int, effect: int) -> list[Trial]:
    """The nearest graphs that the constraints allow with `effect` before `cause`, with gains."""
    trials = []
    for order, turned in _reversed_orders(now, cause, effect, selector.earlier):
        new = OrderedDag(order, now.parents)
        if any(selector.earlier[node] & ~new.before[node] for node in order):
            continue
        parents = list(now.parents)
        for node in order:
            won = new.before[node] & ~now.before[node]
            lost = now.before[node] & ~new.before[node]
            if node in turned:
                parents[node] = turned[node] & selector.allowed[node]
            elif parents[node] & lost or (
                won and won & selector.local_scores.candidates(node, parents[node]).union
            ):
                parents[node] = selector.select(node, new.before[node], parents[node])
        gain = selector.advantage(zip(range(len(order)), now.parents, parents, strict=True))
        trials.append((gain, OrderedDag(order, tuple(parents))))
    return trials


def best_reversal(selector: Selector, now: OrderedDag, node: int) -> Trial:
    """The best graph that reverses one edge into `node`, with its gain."""
    trials = (t for p in nodes_of(now.parents[node]) for t in reversals(selector, now, p, node))
    return max(trials, key=lambda trial: trial[0], default=(0.0, now))


def _reversed_orders(
    now: OrderedDag, cause: int, effect: int, earlier: Sequence[int]
) -> Iterator[tuple[tuple[int, ...], Mapping[int, int]]]:
    """The orders that reverse an edge, each with any parents that go with it.

    The effect goes ahead with its ancestors, or the cause goes behind with its descendants. But
    either can make a new collider and fit badly, where turning the edges upstream as well would
    fit equally. So the third is the nearest Markov equivalent graph.
    """
    start, end = now.order.index(cause), now.order.index(effect)
    span, needs = (
        now.order[start + 1 : end],
        [a | b for a, b in zip(now.parents, earlier, strict=True)],
    )
    above, below = needs[effect], 1 << cause
    for node in reversed(span):
        above |= needs[node] if above >> node & 1 else 0
    for node in span:
        below |= 1 << node if needs[node] & below else 0
    ahead = ([n for n in span if above >> n & 1], [n for n in span if not above >> n & 1])
    behind = ([n for n in span if not below >> n & 1], [n for n in span if below >> n & 1])
    for first, last in [ahead] if ahead == behind else [ahead, behind]:
        yield (*now.order[:start], *first, effect, cause, *last, *now.order[end + 1 :]), {}
    if now.reversible[effect] >> cause & 1:
        turned = _equivalent_turn(now, cause, effect)
        needs = [turned.get(node, own) | earlier[node] for node, own in enumerate(now.parents)]
        if order := sorted_within(now.order, needs):
            yield order, turned


def _equivalent_turn(now: OrderedDag, cause: int, effect: int) -> dict[int, int]:
    """New parents such that the edge is turned, and no collider is made or lost.

    The edges that can turn form chordal components, and a maximum cardinality search from any
    start orients one without a collider (Tarjan and Yannakakis 1984).
    """
    parents, visited, reached = {}, 0, 0
    node: int | None = effect
    while node is not None:
        parents[node] = now.parents[node] & ~now.reversible[node] | now.reversible[node] & visited
        visited, reached = visited | 1 << node, reached | now.reversible[node]
        node = max(
            nodes_of(reached & ~visited),
            key=lambda n: (
                n == cause,
                (now.reversible[n] & visited).bit_count(),
                -now.before[n].bit_count(),
            ),
            default=None,
        )
    return parents


def sorted_within(order: Sequence[int], needs: Sequence[int]) -> tuple[int, ...] | None:
    """The order nearest to `order` with each node after those that it `needs`. None for a cycle."""
    placed, waiting, done = [], list(order), 0
    while waiting:
        node = next((node for node in waiting if not needs[node] & ~done), None)
        if node is None:
            return None
        waiting.remove(node)
        placed.append(node)
        done |= mask_of([node])
    return tuple(placed)
