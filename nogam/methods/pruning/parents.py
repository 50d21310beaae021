"""The robust method's final word on one node's parents."""

from dataclasses import dataclass

import numpy as np

from nogam.methods.pruning.rough import rough_gains
from nogam.methods.pruning.selection import Selector, mask_of, nodes_of
from nogam.methods.pruning.strength import share_explained
from nogam.numerics.regression import Regression, clip_residuals, regress

_MISFIT_WEIGHT = 0.5
_MOST_BAR = 0.1  # nats a row


@dataclass(frozen=True)
class Parents:
    """The strength of each parent, and the ones `withheld` because the model fits badly."""

    strengths: dict[int, float]
    withheld: list[int]


def final_parents(
    selector: Selector, node: int, before: int, start: int, sparsity: float
) -> Parents:
    """The parents of `node` among the nodes `before`, searching from the set `start`."""
    columns = selector.columns
    parents = nodes_of(selector.select(node, before, start, thorough=True).parents)
    if not len(columns[node].targets):
        return Parents({}, [])
    fit = regress(columns[node], [columns[parent] for parent in parents])
    rows = len(fit.residuals)

    def gains() -> dict[int, float]:
        whole = selector.family(node, mask_of(parents))
        rests = {each: selector.family(node, whole.parents ^ 1 << each) for each in parents}
        return {each: rest.cost + selector.penalty - whole.cost for each, rest in rests.items()}

    # Where the noise is not additive, a relative of a cause helps to predict the effect too. So
    # an edge must then explain a good part of what the model gets wrong. The last parent stays.
    extra = sparsity * min(_MISFIT_WEIGHT * _misfit(selector, fit, parents), _MOST_BAR * rows)
    withheld = []
    while extra and len(parents) > 1:
        optional = [(g, p) for p, g in gains().items() if not selector.required[node] >> p & 1]
        if not optional or min(optional)[0] >= selector.penalty + extra:
            break
        withheld.append(min(optional)[1])
        parents.remove(withheld[-1])

    others = nodes_of(before & selector.allowed[node] & ~mask_of(parents + withheld))
    rough = rough_gains(columns, node, fit, parents, others, selector.penalty + extra)
    by_row = rough or {parent: gain / rows for parent, gain in gains().items()}
    return Parents({parent: share_explained(gain) for parent, gain in by_row.items()}, withheld)


def _misfit(selector: Selector, fit: Regression, parents: list[int]) -> float:
    """The nats, beyond any that chance gives, by which the parents predict the noise's size."""
    sizes = np.abs(clip_residuals(fit.residuals))
    if not parents or sizes.std() == 0:
        return 0.0
    shapes = np.concatenate([selector.columns[parent].shapes[:3] for parent in parents]).T
    weights, *_ = np.linalg.lstsq(shapes.astype(float), sizes - sizes.mean(), rcond=1e-4)
    statistic, freedom = ((shapes @ weights) ** 2).sum() / sizes.var(), shapes.shape[1]
    return max(float(statistic - freedom - 4 * np.sqrt(2 * freedom)) / 2, 0.0)
