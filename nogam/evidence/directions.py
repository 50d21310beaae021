"""How much worse the best graph fits that does without an edge, or has it the other way round."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nogam.methods.ordering.arrangements import Arrangement, reversals
from nogam.methods.pruning.selection import Rules, Selector
from nogam.model.columns import Column
from nogam.model.families import Families, nodes_of
from nogam.model.family import fit_family
from nogam.model.likelihoods.additive import Additive

Edge = tuple[int, int]


@dataclass(frozen=True)
class Rivals:
    """An edge against its rivals, in nats. More is better for the edge.

    Attributes:
        gain: what the cause adds to the effect's other parents, which gain `family` with it.
        alone: what it gains as the only parent.
        margin: what is lost by the best order that has it the other way round. None if the
            knowledge allows no such order, and then `free_margin` is without the knowledge.
        turned: the edges that this order turns or drops, itself included.
        added: how many more edges that order needs.
        substitute: what is lost by the best other cause in its place, or by none.
        over_noise: what is lost if the cause's noise stands in for the cause, as it can where
            something hidden acts on both. None if the cause has no parents, or no noise to see.
        over_back_noise: the same if the effect's noise explains the cause. None if neither has
            another cause.
    """

    gain: float
    family: float
    alone: float
    margin: float | None
    free_margin: float | None
    turned: tuple[Edge, ...]
    added: int
    substitute: float
    over_noise: float | None
    over_back_noise: float | None


def rivals(selector: Selector, now: Arrangement, unstated: Rules, edge: Edge) -> Rivals:
    """Try the rivals of `edge`. `unstated` are the rules that hold without the user's knowledge."""
    (cause, effect), families = edge, selector.families
    parents = now.parents[effect]
    family = families.gain(effect, parents)
    gain = family - families.gain(effect, parents ^ 1 << cause, parents)
    trials = (
        reversals(selector, now, cause, effect) if selector.allowed[cause] >> effect & 1 else []
    )
    margin, free_margin, turned, other = None, None, [edge], now
    if trials:
        advantage, other = max(trials, key=lambda trial: trial[0])
        margin = -advantage
        lost = (old & ~new for old, new in zip(now.parents, other.parents, strict=True))
        turned = [(parent, node) for node, mask in enumerate(lost) for parent in nodes_of(mask)]
    elif unstated.allowed[cause] >> effect & 1:
        free = selector.under(unstated)
        free_margin = min((-each for each, _ in reversals(free, now, cause, effect)), default=None)
    others = selector.exchanges(
        effect, parents, cause, now.before[effect] & selector.allowed[effect]
    )
    losses = [-selector.advantage([(effect, parents, other)]) for other in others]
    substitute = min([gain - selector.penalty, *losses])
    forward, back = _over_noises(selector, now, cause, effect)
    return Rivals(
        gain=gain,
        family=family,
        alone=families.gain(effect, 1 << cause),
        margin=margin,
        free_margin=free_margin,
        turned=tuple(turned),
        added=sum(map(int.bit_count, other.parents)) - sum(map(int.bit_count, now.parents)),
        substitute=substitute,
        over_noise=forward,
        over_back_noise=back,
    )


def _over_noises(
    selector: Selector, now: Arrangement, cause: int, effect: int
) -> tuple[float | None, float | None]:
    """Where a hidden cause acts on both, each one's noise holds all that it says of the other.

    The search imitates the cause's noise by taking the cause's parents too, so those may go.
    """
    families, above, parents = selector.families, now.parents[cause], now.parents[effect]
    if not above and parents == 1 << cause:
        return None, None  # each noise would be the column itself
    among = above | parents | 1 << effect
    drawn = families.gain(effect, parents, among)
    forward, back = [], []
    for rest in {parents & ~(1 << cause), parents & ~(1 << cause | above)}:
        saved = selector.penalty * ((parents ^ rest).bit_count() - 1)
        if above and (gain := _with_noise(families, effect, rest, cause, above, among)) is not None:
            forward.append(drawn - gain - saved)
        if (gain := _with_noise(families, cause, above, effect, rest, among)) is not None:
            gain += families.gain(effect, rest, among) - families.gain(cause, above, among)
            back.append(drawn - gain - saved)
    return min(forward, default=None), min(back, default=None)


def _with_noise(
    families: Families, node: int, parents: int, other: int, its_parents: int, among: int
) -> float | None:
    """The gain of `node` from its `parents` and the noise of `other`, if that is a number."""

    def gain() -> float | None:
        if not its_parents:
            return families.gain(node, parents | 1 << other, among)
        fit, rows = families.fit(other, its_parents, among), families.rows(among)
        if not isinstance(fit, Additive):
            return None
        values = np.full(families.count, np.nan)
        values[rows.chosen] = fit.errors
        noise = Column(values, values, nominal=False, graded=False, seed=(0, other))
        causes = [*(families.columns[parent] for parent in nodes_of(parents)), noise]
        return fit_family(families.columns[node], causes, rows).gain

    key = ("noise", node, parents, other, its_parents, among & families.gappy)
    return families.remembered(key, gain)
