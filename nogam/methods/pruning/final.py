"""The robust method's last word on each node's parents, once the order stands."""

import math

from nogam.methods.ordering.moves import OrderedDag
from nogam.methods.pruning.rough import rough_gains
from nogam.methods.pruning.selection import Selector
from nogam.methods.pruning.strength import parent_gains
from nogam.model.local_scores import mask_of, nodes_of
from nogam.model.table import search_rows

# The share of its family's gain that a shortcut must add: false edges against weak true ones.
_SHORTCUT_SHARE = 0.02
# On fewer rows no rough function shows, and what looks like one is a cause among its effects.
_ROUGH_ROWS = 300


def final_parents(selector: Selector, now: OrderedDag, node: int) -> dict[int, float]:
    """The final parents of `node`, each with the nats a row that it gains. NaN is yet to come."""
    local_scores = selector.local_scores
    parents = selector.select(node, now.before[node], now.parents[node], thorough=True)
    if (is_dense(now) or parents.bit_count() > 2) and (
        rough := _rough(selector, now, node, parents)
    ):
        return dict(rough)
    parents = _without_shortcuts(selector, now, node, parents)
    strong = 0
    if local_scores.count > search_rows(len(now.order)):
        strong = parents & ~mask_of(local_scores.candidates(node, parents).weak)
    gains = parent_gains(local_scores, node, parents, ~strong)
    return dict.fromkeys(nodes_of(strong), math.nan) | gains


def is_dense(now: OrderedDag) -> bool:
    """Whether a graph has edges enough that rough functions are worth looking for everywhere."""
    return sum(each.bit_count() for each in now.parents) > 1.5 * len(now.order)


def _rough(selector: Selector, now: OrderedDag, node: int, parents: int) -> dict[int, float] | None:
    local_scores, sparsity = selector.local_scores, selector.sparsity
    others = now.before[node] & selector.allowed[node] & ~parents
    return local_scores.cached(
        ("rough", node, parents, others, sparsity),
        lambda: rough_gains(local_scores, node, nodes_of(parents), nodes_of(others), sparsity),
    )


def rough_parents(selector: Selector, now: OrderedDag, node: int) -> int:
    """The parents that an exact Gaussian process finds, where the local model shows few."""
    parents = now.parents[node]
    if parents.bit_count() > 2 or selector.local_scores.count < _ROUGH_ROWS:
        return 0
    rough = _rough(selector, now, node, parents)
    return mask_of(rough) if rough and len(rough) > 3 else 0


def all_gains(selector: Selector, family: tuple[int, dict[int, float]]) -> dict[int, float]:
    """A family's gains, with those that `final_parents` left as NaN filled in.

    A sample measures a strong parent well enough, and far more cheaply than a long table.
    """
    node, gains = family
    strong = mask_of(parent for parent, gain in gains.items() if math.isnan(gain))
    return (
        gains | parent_gains(selector.local_scores, node, mask_of(gains), strong)
        if strong
        else gains
    )


def _without_shortcuts(selector: Selector, now: OrderedDag, node: int, parents: int) -> int:
    """The parents, less those that only make up for a misspecified likelihood.

    Where the noise is not plainly additive, a relative of a cause mends a little of the fit.
    That little grows with all that the family explains. So a parent which is linked to another
    must gain a share of that beyond the penalty.
    """
    kept = selector.required[node]
    while selector.local_scores.likelihood(node, parents) != "additive":
        related = [
            parent
            for parent in nodes_of(parents & ~kept)
            if now.parents[parent] & parents
            or any(now.parents[o] >> parent & 1 for o in nodes_of(parents))
        ]
        trials = [(selector.advantage([(node, parents, parents ^ 1 << p)]), p) for p in related]
        gain, weakest = max(trials, default=(-math.inf, 0))
        bar = (
            _SHORTCUT_SHARE
            * selector.sparsity
            * selector.local_scores.log_bayes_factor(node, parents)
        )
        if -gain >= bar:
            break
        if selector.local_scores.count > search_rows(
            len(now.order)
        ):  # too costly to try them again
            kept |= mask_of(parent for each, parent in trials if -each >= bar)
        parents ^= 1 << weakest
    return parents
