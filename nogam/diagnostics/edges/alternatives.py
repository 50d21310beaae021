"""Score each edge against its alternatives: reversed, replaced, or confounded."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nogam.methods.ordering.moves import OrderedDag, reversals
from nogam.methods.pruning.selection import Selector
from nogam.model.family import fit_family
from nogam.model.likelihoods.additive import Additive
from nogam.model.local_scores import LocalScores, nodes_of
from nogam.model.variables import Variable

Edge = tuple[int, int]


@dataclass(frozen=True)
class Alternatives:
    """Differences in score between an edge and its alternatives, in nats. More favours the edge.

    Attributes:
        log_bayes_factor: for the cause, given the effect's other parents.
        family: the log Bayes factor of all the effect's parents against none.
        alone: the log Bayes factor of the cause as the only parent.
        margin: what is lost by the best order that has it the other way round. None if the
            knowledge allows no such order.
        added: how many more edges that order needs.
        substitute: what is lost by the best other cause in its place, or by none.
        over_noise: what is lost if the cause's noise stands in for the cause, as it can where
            something hidden acts on both. None if the cause has no parents, or no noise to see.
        over_back_noise: the same if the effect's noise explains the cause. None if neither has
            another cause.
    """

    log_bayes_factor: float
    family: float
    alone: float
    margin: float | None
    added: int
    substitute: float
    over_noise: float | None
    over_back_noise: float | None


def score_alternatives(selector: Selector, dag: OrderedDag, edge: Edge) -> Alternatives:
    """Fit the alternatives to `edge`."""
    (cause, effect), local_scores = edge, selector.local_scores
    parents = dag.parents[effect]
    family = local_scores.log_bayes_factor(effect, parents)
    gain = family - local_scores.log_bayes_factor(effect, parents ^ 1 << cause, parents)
    trials = (
        reversals(selector, dag, cause, effect) if selector.allowed[cause] >> effect & 1 else []
    )
    margin, other = None, dag
    if trials:
        advantage, other = max(trials, key=lambda trial: trial[0])
        margin = -advantage
    others = selector.exchanges(
        effect, parents, cause, dag.before[effect] & selector.allowed[effect]
    )
    losses = [-selector.advantage([(effect, parents, other)]) for other in others]
    substitute = min([gain - selector.penalty, *losses])
    forward, back = _over_noises(selector, dag, cause, effect)
    return Alternatives(
        log_bayes_factor=gain,
        family=family,
        alone=local_scores.log_bayes_factor(effect, 1 << cause),
        margin=margin,
        added=sum(map(int.bit_count, other.parents)) - sum(map(int.bit_count, dag.parents)),
        substitute=substitute,
        over_noise=forward,
        over_back_noise=back,
    )


def _over_noises(
    selector: Selector, dag: OrderedDag, cause: int, effect: int
) -> tuple[float | None, float | None]:
    """Score the edge against a hidden confounder, with each end's residual as its proxy in turn.

    Where a hidden cause acts on both, each one's noise holds all that it says of the other. The
    search imitates the cause's noise by taking the cause's parents too, so those may go.
    """
    local_scores, above, parents = selector.local_scores, dag.parents[cause], dag.parents[effect]
    if not above and parents == 1 << cause:
        return None, None  # each noise would be the column itself
    if cause in local_scores.intervened or effect in local_scores.intervened:
        return None, None  # the two are fitted on different rows
    among = above | parents | 1 << effect
    drawn = local_scores.log_bayes_factor(effect, parents, among)
    forward, back = [], []
    for rest in {parents & ~(1 << cause), parents & ~(1 << cause | above)}:
        saved = selector.penalty * ((parents ^ rest).bit_count() - 1)
        if (
            above
            and (gain := _with_noise(local_scores, effect, rest, cause, above, among)) is not None
        ):
            forward.append(drawn - gain - saved)
        if (gain := _with_noise(local_scores, cause, above, effect, rest, among)) is not None:
            gain += local_scores.log_bayes_factor(
                effect, rest, among
            ) - local_scores.log_bayes_factor(cause, above, among)
            back.append(drawn - gain - saved)
    return min(forward, default=None), min(back, default=None)


def _with_noise(
    local_scores: LocalScores, node: int, parents: int, other: int, its_parents: int, among: int
) -> float | None:
    """The log Bayes factor of `node` on `parents` and the noise of `other`, if that is additive."""

    def gain() -> float | None:
        if not its_parents:
            return local_scores.log_bayes_factor(node, parents | 1 << other, among)
        fit, rows = local_scores.fit(other, its_parents, among), local_scores.rows(among)
        if not isinstance(fit, Additive):
            return None
        values = np.full(local_scores.count, np.nan)
        values[rows.chosen] = fit.errors
        noise = Variable(values, values, nominal=False, discrete=False, seed=(0, other))
        causes = [*(local_scores.columns[parent] for parent in nodes_of(parents)), noise]
        return fit_family(local_scores.columns[node], causes, rows).gain

    key = ("noise", node, parents, other, its_parents, among & local_scores.incomplete)
    return local_scores.cached(key, gain)
