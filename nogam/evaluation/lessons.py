"""Two small experiments for teaching: the Gaussian assumption, and a change of unit."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from nogam.discovery import discover
from nogam.errors import check_choice, check_positive
from nogam.evaluation.metrics import Comparison, compare
from nogam.simulation import simulate
from nogam.simulation.inversion import Inversion, inversion

LAST_DELTA = 1.0
UNIT_COLUMNS = ("x1", "x2", "x3", "x4", "x5")

_DELTAS = np.linspace(0, LAST_DELTA, 21)


@dataclass(frozen=True, eq=False)
class Trap:
    """Example 1, with NoGAM's verdict on the same sample.

    Attributes:
        forward_error, reverse_error: the published method's error for the true effect as the
            leaf, and for the true cause. It picks the lesser.
    """

    example: Inversion
    forward_error: float
    reverse_error: float
    robust_is_right: bool


@dataclass(frozen=True, eq=False)
class UnitChange:
    """One method's `graph` after a change of unit, `scores` against the truth, and what changed."""

    graph: nx.DiGraph
    scores: Comparison
    changed_pairs: int


def gaussian_trap(
    delta: float, noise: str, width: float, rows: int, seed: int, shape: str = "uniform"
) -> Trap:
    """Draw Example 1, and let both of NoGAM's methods direct it."""
    example = inversion(delta, noise, width, rows, seed, shape)
    data = pd.DataFrame({"effect": example.effect, "cause": example.cause})
    # Named, the columns stay in even where one nearly repeats the other.
    published, robust = (
        discover(data, method, prune=False, workers=1, columns=list(data))
        for method in ("paper", "robust")
    )
    errors = published.steps[0].mse
    return Trap(example, errors["effect"], errors["cause"], robust.order[0] == "cause")


def margins_over_delta(
    noise: str, width: float, rows: int, seed: int, shape: str = "uniform"
) -> pd.DataFrame:
    """Each verdict's margin for the true direction, on the same draws, indexed by delta.

    `close` marks where the Gaussian verdict is too close to call.
    """
    examples = (inversion(float(delta), noise, width, rows, seed, shape) for delta in _DELTAS)
    margins = [(each.margin, each.gaussian_margin, each.gaussian_close) for each in examples]
    return pd.DataFrame(margins, index=_DELTAS, columns=["free", "gaussian", "close"])


def flips(margins: pd.Series) -> list[float]:
    """The deltas at which a margin crosses 0, by interpolation.

    >>> flips(pd.Series([-1.0, -1.0, 3.0], index=[0.0, 0.5, 1.5]))
    [0.75]
    """
    return [
        float(left + (right - left) * before / (before - after))
        for (left, before), (right, after) in pairwise(margins.items())
        if (before > 0) != (after > 0)
    ]


def change_of_unit(method: str, column: str, factor: float) -> UnitChange:
    """What `method` finds in one fixed simulation, once `column` is multiplied by `factor`."""
    check_choice("column", column, UNIT_COLUMNS)
    check_positive("factor", factor)
    world = simulate(len(UNIT_COLUMNS), 5, 500, noise="gumbel")
    rescaled = world.data.assign(**{column: world.data[column] * factor})
    before, after = (discover(data, method, workers=1).graph for data in (world.data, rescaled))
    return UnitChange(after, compare(after, world.graph), compare(after, before).shd)
