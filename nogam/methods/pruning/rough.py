"""Find the parents that show only jointly, in a function too rough for the low-rank models.

With six parents and a wiggly mechanism, any two or three of them predict almost nothing, so a
search that adds one at a time never starts. Rows that are close in all six still agree.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from nogam.methods.pruning.selection import edge_penalty
from nogam.numerics import Array, Single
from nogam.numerics.columns import Column
from nogam.numerics.gaussian_process import neighbour_agreement, process_cost
from nogam.numerics.regression import Regression, clip_residuals

_ROWS = 1500
_MOST_CAUSES = 10
_PROBE_WIDTH = 0.7
_AGREEMENT = 3.0  # the z-score that earns an exact fit
_WIDTH_STEP, _NOISE_STEP = 1.3, 2.5


def rough_gains(
    columns: Sequence[Column],
    node: int,
    fit: Regression,
    parents: list[int],
    others: list[int],
    penalty: float,
) -> dict[int, float] | None:
    """The nats a row that each parent gains an exact Gaussian process, if that takes new parents.

    `fit` is the low-rank model of `node` on `parents`, which stay. New ones come from `others`.
    """
    if not others or len(parents) + len(others) < 3 or len(parents) >= _MOST_CAUSES:
        return None
    effect = columns[node]
    target = effect.targets[fit.target, :_ROWS]
    target, rows = target - target.mean(), len(target)
    penalty *= edge_penalty(rows, len(columns)) / edge_penalty(len(fit.residuals), len(columns))

    def points(causes: Sequence[int]) -> Single:
        return np.concatenate([columns[cause].position[:, :_ROWS] for cause in causes])

    residuals = clip_residuals(fit.residuals[:_ROWS])
    lines = np.array([columns[other].shapes[0, :_ROWS] for other in others])
    lines /= np.maximum(lines.std(axis=1, keepdims=True), 1e-12)

    def agreement(causes: Sequence[int]) -> tuple[float, Array]:
        return neighbour_agreement(points(causes) / _PROBE_WIDTH, residuals, lines)

    ranked, starts = others, []
    if parents:
        z, leads = agreement(parents)
        ranked = [others[at] for at in np.argsort(-leads)]
        starts = [(z, parents)]
    ranked = ranked[: _MOST_CAUSES - len(parents)]
    for count in {len(ranked), (len(ranked) + 1) // 2}:
        starts.append((agreement(parents + ranked[:count])[0], parents + ranked[:count]))
    z, start = max(starts)
    if z < _AGREEMENT:
        return None

    @cache
    def cost(causes: frozenset[int], width: int, noise: int) -> float:
        if not causes:
            return np.inf
        scaled = points(sorted(causes)) / (0.9 * _WIDTH_STEP**width)
        return process_cost(scaled, target, 0.5 * _NOISE_STEP**noise) + penalty * len(causes)

    def tuned(causes: frozenset[int], width: int, noise: int) -> tuple[int, int]:
        for along, across in ((0, -1), (0, 1), (1, 0), (-1, 0)):
            while max(abs(width + along), abs(noise + across)) <= 4 and cost(
                causes, width + along, noise + across
            ) < cost(causes, width, noise):
                width, noise = width + along, noise + across
        return width, noise

    chosen = frozenset(start)
    settings = tuned(chosen, 0, 0)
    for _ in range(3):
        before = chosen
        for other in reversed(ranked):
            chosen = min(chosen, chosen ^ {other}, key=lambda causes: cost(causes, *settings))
        if chosen == before:
            break
        settings = tuned(chosen, *settings)
    best = cost(chosen, *settings)
    low_rank = fit.cost / len(fit.residuals) + effect.log_slopes[fit.target]
    if len(chosen) == len(parents) or best - penalty * len(parents) >= rows * low_rank:
        return None
    return {cause: (cost(chosen - {cause}, *settings) + penalty - best) / rows for cause in chosen}
