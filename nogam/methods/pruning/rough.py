"""Find the parents that show only jointly, in a function too rough for the low-rank models.

With six parents and a wiggly mechanism, any two or three of them predict almost nothing, so a
search that adds one at a time never starts. Rows that are close in all six still agree.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from nogam.model.likelihoods.additive import Additive
from nogam.model.local_scores import LocalScores, mask_of
from nogam.model.regression import winsorised
from nogam.model.screening import edge_penalty
from nogam.numerics import Array, Single
from nogam.numerics.canonical import standardise
from nogam.numerics.entropy import code_length
from nogam.numerics.gaussian_process import gp_code_length, residual_autocorrelation

# The exact process is cubic in its rows, and needs more of them with every cause.
_ROWS = 1500
_MOST_CAUSES = 10
# The probe's kernel width in deviations. Narrower sees rougher functions, from fewer pairs of rows.
_PROBE_WIDTH = 0.7
# The z-score that earns an exact fit: time against missed functions.
_AGREEMENT = 3.0
# Ratios of the hyperparameters' grid. Finer fits closer, at a factorisation a point.
_WIDTH_STEP, _NOISE_STEP = 1.3, 2.5


def rough_gains(
    local_scores: LocalScores, node: int, parents: list[int], others: list[int], sparsity: float
) -> dict[int, float] | None:
    """The nats a row that each parent gains an exact Gaussian process, if that takes new parents.

    The `parents` of `node` stay. New ones come from `others`. It needs numbers without gaps,
    and a `node` that was never set by hand.
    """
    columns, fit = local_scores.columns, local_scores.fit(node, mask_of(parents))
    others = [
        at for at in others if not local_scores.incomplete >> at & 1 and not columns[at].nominal
    ]
    if not others or len(parents) + len(others) < 3 or len(parents) >= _MOST_CAUSES:
        return None
    if (
        mask_of([node, *parents]) & local_scores.incomplete
        or local_scores.rows(0).has_fixed_effects
    ):
        return None
    if node in local_scores.intervened:
        return None
    if not isinstance(fit, Additive) or any(columns[parent].nominal for parent in parents):
        return None
    target = standardise(columns[node].spread[:_ROWS])
    rows = len(target)
    penalty = sparsity * edge_penalty(rows, len(columns))

    def points(causes: Sequence[int]) -> Single:
        lines = np.array([columns[cause].terms.main[0, :_ROWS] for cause in causes])
        return 4 * np.arcsinh(lines / 4)

    residuals = winsorised(fit.errors[:_ROWS])
    lines = np.array([columns[other].terms.shapes[0, :_ROWS] for other in others])

    def agreement(causes: Sequence[int]) -> tuple[float, Array]:
        return residual_autocorrelation(points(causes) / _PROBE_WIDTH, residuals, lines)

    ranked, starts = others, []
    if parents:
        z, candidates = agreement(parents)
        ranked = [others[at] for at in np.argsort(-candidates)]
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
            return code_length(target)
        scaled = points(sorted(causes)) / (0.9 * _WIDTH_STEP**width)
        return gp_code_length(scaled, target, 0.5 * _NOISE_STEP**noise) + penalty * len(causes)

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
    low_rank = code_length(target) - fit.gain * rows / local_scores.count
    if len(chosen) == len(parents) or best - penalty * len(parents) >= low_rank:
        return None
    return {cause: (cost(chosen - {cause}, *settings) + penalty - best) / rows for cause in chosen}
