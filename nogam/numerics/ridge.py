"""Bayesian ridge regression with automatic relevance determination (ARD) by blocks.

Each block of features takes the prior variances, from a grid, that maximise the marginal likelihood
(MacKay 1992). Variances are relative to the noise's. A likelihood that is not Gaussian uses the
same steps on its own Hessian, which is Laplace's approximation.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Mask, Single
from nogam.numerics.canonical import Positions

# ARD updates a fit. Each costs a factorisation, and fewer leave the prior short of its best.
_ROUNDS = 3
# The most that the first update divides a variance by. More is quicker, but drops overlapping
# blocks together.
_DAMPING = 30.0
# Prior variance times data precision, below which a feature is dropped: time against fine detail.
_FAINT = 0.04


@dataclass(frozen=True, eq=False)
class PriorGrid:
    """A grid of ARD priors: features come in blocks, and each block takes one column of the grid.

    Attributes:
        options: (features, choices), the prior variances.
        block: (features,), each feature's block, in rising order.
        penalty: (features,). On a block's first feature, the nats that it costs to include the
            block.
        kept: (features,), those that are never left out.
    """

    options: Single
    block: Positions
    penalty: Array
    kept: Mask

    def only(self, features: Mask) -> "PriorGrid":
        """The grid of the features that the mask selects."""
        return PriorGrid(*(each[features] for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Posterior:
    """The Gaussian posterior of a regression's weights.

    Attributes:
        active: (grid's features,), those in the model. The other fields describe these alone.
        variances: (active,), the prior variances.
        weights: (targets, active), the posterior means.
        root: (active, active), the inverse of the precision's lower Cholesky factor. A multinomial
            logit has one for each label, on a leading axis.
        occam: minus the log Occam factor in nats, plus the penalties of the active blocks.
    """

    active: Mask
    variances: Array
    weights: Array
    root: Array
    occam: float

    def solve(self, moments: Array) -> Array:
        """The weights for other targets, given their products with the active features."""
        return moments @ self.root.T @ self.root


def posterior_root(gram: Array, variances: Array) -> tuple[Array, float]:
    """The posterior precision's inverse Cholesky factor, and minus the log Occam factor.

    `gram` is (features, features) and `variances`, the prior's, is (features,). The second value is
    half the log determinant of the posterior precision over the prior's.
    """
    precision = gram.copy()
    precision.ravel()[:: len(gram) + 1] += 1 / variances
    factor, _ = lapack.dpotrf(precision.T, lower=True, overwrite_a=True)
    occam = 0.5 * float(np.log(factor.diagonal() ** 2 * variances).sum())
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0], occam


def ard_update(
    priors: PriorGrid,
    variances: Array,
    posterior_variances: Array,
    weights: Array,
    least: Array | float = 0.0,
) -> Array:
    """Each block's best prior variances while the others stay (Tipping and Faul 2003).

    `posterior_variances` and `weights` are (targets, features), in the noise's units. The answer is
    (features,), and 0 leaves a feature out. No variance falls below `least`, unless the feature is
    then too faint to matter.
    """
    data_precisions = np.maximum(1 / posterior_variances - 1 / variances, 0)
    ratios = data_precisions.astype(np.float32)[..., None] * priors.options
    ratios += 1
    gains = ((weights / posterior_variances) ** 2).astype(np.float32)[..., None] * priors.options
    gains /= ratios
    gains -= np.log(ratios)
    first = np.ones(len(variances), dtype=bool)
    first[1:] = priors.block[1:] != priors.block[:-1]
    starts, block = first.nonzero()[0], first.cumsum() - 1
    totals = np.add.reduceat(gains[0] if len(gains) == 1 else gains.sum(axis=0), starts)
    chosen = priors.options[np.arange(len(block)), totals.argmax(axis=1)[block]]
    chosen = np.maximum(
        chosen * ((totals.max(axis=1) > 2 * priors.penalty[starts])[block] | priors.kept), least
    )
    return (
        chosen * ((chosen * data_precisions.sum(axis=0) > _FAINT) | first | priors.kept)
    ).astype(float)


def first_floor(priors: PriorGrid, variances: Array) -> Array | float:
    """The least variances that a fit's first `ard_update` may give.

    Of blocks that overlap each looks needless, so none may go at first sight.
    """
    return variances / _DAMPING if np.count_nonzero(priors.penalty) > 1 else 0.0


def ard_ridge(
    gram: Array, moments: Array, squares: float, rows: float, priors: PriorGrid, start: Array
) -> Posterior:
    """The posterior of a Gaussian regression under the best ARD prior found from `start`.

    Args:
        gram: (features, features), the features' inner products.
        moments: (targets, features), their inner products with the targets.
        squares: the targets' total sum of squares.
        rows: the residual degrees of freedom before this regression.
        priors: the grid to choose from.
        start: (features,), the first prior variances.
    """
    active, variances = np.ones(len(gram), dtype=bool), start
    best, least, count = None, np.inf, rows * len(moments)
    blocks = np.count_nonzero(priors.penalty)
    for round_ in range(_ROUNDS + 1):
        root, occam = posterior_root(gram, variances)
        whitened = moments @ root.T
        weights = whitened @ root
        noise = max(squares - float(np.vdot(whitened, whitened)), 1e-12 * squares, 1e-100) / count
        occam = len(moments) * occam + float(priors.penalty.sum())
        cost = 0.5 * count * math.log(noise) + occam
        if best is None or cost < least:
            best, least = Posterior(active, variances, weights, root, occam), cost
        if round_ == min(_ROUNDS, blocks):
            break
        floor = 0.0 if round_ else first_floor(priors, variances)
        posterior_variances = np.einsum("ij,ij->j", root, root)[None]
        wanted = ard_update(
            priors, variances, posterior_variances, weights / math.sqrt(noise), floor
        )
        stay = wanted > 0
        variances = wanted[stay]
        if len(variances) < len(stay):
            gram, moments, priors = gram[stay][:, stay], moments[:, stay], priors.only(stay)
            active = active.copy()
            active[active] = stay
    assert best is not None
    return best
