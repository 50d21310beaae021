"""How much each edge matters."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from nogam.numerics import Array
from nogam.numerics.canonical import canonical_layout
from nogam.numerics.columns import continuous_column
from nogam.numerics.regression import regress

Edge = tuple[int, int]


def edge_strengths(values: Array, edges: Iterable[Edge]) -> dict[Edge, float]:
    """For each edge, the share that its cause explains of what the other parents leave."""
    rows, _, signs = canonical_layout(values, seed=0)
    columns = [continuous_column(x, np.random.default_rng(0)) for x in (values[rows] * signs).T]
    parents = defaultdict(list)
    for cause, effect in edges:
        parents[effect].append(cause)
    strengths = {}
    for effect, causes in parents.items():
        whole = regress(columns[effect], [columns[cause] for cause in causes])
        for cause in causes:
            rest = regress(columns[effect], [columns[other] for other in causes if other != cause])
            strengths[cause, effect] = share_explained((rest.cost - whole.cost) / len(values))
    return strengths


def share_explained(gain: float) -> float:
    """A gain in nats a row as a share of variance: exact for Gaussian noise, and never below 0."""
    return float(-np.expm1(-2 * gain)) if gain > 0 else 0.0
