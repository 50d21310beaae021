"""Score each edge against its alternatives: absent, reversed, or due to a hidden confounder."""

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
        margin: over the best nearby order that reverses the edge. None if the knowledge allows no
            such order.
        confounder_margin: over a hidden confounder of the two. None where none could be seen.
    """

    log_bayes_factor: float
    family: float
    margin: float | None
    confounder_margin: float | None


def score_alternatives(
    selector: Selector, dag: OrderedDag, exogenous: int, edge: Edge
) -> Alternatives:
    """Fit the alternatives to `edge`. The bit mask `exogenous` holds the unconfounded nodes."""
    (cause, effect), local_scores = edge, selector.local_scores
    parents = dag.parents[effect]
    family = local_scores.log_bayes_factor(effect, parents)
    without = local_scores.log_bayes_factor(effect, parents ^ 1 << cause, parents)
    margin = confounder_margin = None
    if selector.allowed[cause] >> effect & 1:
        margin = min((-gain for gain, _ in reversals(selector, dag, cause, effect)), default=None)
    if not exogenous >> cause & 1 and all(_has_residuals(local_scores, node) for node in edge):
        confounder_margin = _confounder_margin(selector, dag, cause, effect)
    return Alternatives(family - without, family, margin, confounder_margin)


def _has_residuals(local_scores: LocalScores, node: int) -> bool:
    """Whether its noise can be recovered in every row: not for labels, nor where it was set."""
    column = local_scores.columns[node]
    return not (column.discrete or column.nominal or node in local_scores.intervened)


def _confounder_margin(
    selector: Selector, dag: OrderedDag, cause: int, effect: int
) -> float | None:
    """Score the edge against a hidden confounder, with each end's residual as its proxy in turn.

    Where a hidden cause acts on both, each one's noise holds all that it says of the other. The
    search imitates the cause's noise by taking the cause's parents too, so those may go.
    """
    local_scores, above, parents = selector.local_scores, dag.parents[cause], dag.parents[effect]
    if not above and parents == 1 << cause:
        return None  # each noise would be the column itself
    among = above | parents | 1 << effect

    def score(node: int, its_parents: int) -> float:
        return local_scores.log_bayes_factor(node, its_parents, among)

    drawn, margins = score(effect, parents), []
    for rest in {parents & ~(1 << cause), parents & ~(1 << cause | above)}:
        saved = selector.penalty * ((parents ^ rest).bit_count() - 1)
        forward = _with_residual(local_scores, effect, rest, cause, above, among) if above else None
        if forward is not None:
            margins.append(drawn - forward - saved)
        back = _with_residual(local_scores, cause, above, effect, rest, among)
        if back is not None:
            margins.append(drawn - (back + score(effect, rest) - score(cause, above)) - saved)
    return min(margins, default=None)


def _with_residual(
    local_scores: LocalScores, node: int, parents: int, other: int, its_parents: int, among: int
) -> float | None:
    """The log Bayes factor of `node` on `parents` and the residual of `other`, if it has one."""
    if not its_parents:
        return local_scores.log_bayes_factor(node, parents | 1 << other, among)

    def log_bayes_factor() -> float | None:
        fit, rows = local_scores.fit(other, its_parents, among), local_scores.rows(among)
        if not isinstance(fit, Additive):
            return None
        values = np.full(local_scores.count, np.nan)
        values[rows.chosen] = fit.errors
        residual = Variable(values, values, nominal=False, discrete=False, seed=(0, other))
        causes = [*(local_scores.columns[parent] for parent in nodes_of(parents)), residual]
        return fit_family(local_scores.columns[node], causes, rows).gain

    key = ("noise", node, parents, other, its_parents, among & local_scores.incomplete)
    return local_scores.cached(key, log_bayes_factor)
