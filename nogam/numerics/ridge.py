"""Bayesian ridge regression whose prior is chosen, block by block, by marginal likelihood.

Variances are relative to the noise's. A likelihood that is not Gaussian uses the same steps on
its own Hessian, which is Laplace's approximation.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Mask, Single
from nogam.numerics.canonical import Positions

_ROUNDS = 3
_DAMPING = 30.0
_FAINT = 0.04  # a feature's prior variance over its data's, below which it changes nothing


@dataclass(frozen=True, eq=False)
class Menu:
    """The priors to choose among. Features come in blocks, and each block picks an option.

    Attributes:
        options: features x options, the prior variances, in single precision.
        block: each feature's block, in rising order.
        price: on each block's first feature, the nats that its choice costs unless it is left out.
        kept: the features that are never left out.
    """

    options: Single
    block: Positions
    price: Array
    kept: Mask

    def only(self, features: Mask) -> "Menu":
        """The menu of these features."""
        return Menu(*(each[features] for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Posterior:
    """The weights' distribution. With several targets, each has a row of `weights`.

    Attributes:
        active: which of the menu's features are in the model. The rest describe those alone.
        root: the inverse of the precision's lower Cholesky factor.
        volume: the Occam factor in nats, the price of the prior's choice included.
    """

    active: Mask
    variances: Array
    weights: Array
    root: Array
    volume: float

    def solve(self, moments: Array) -> Array:
        """The weights for other targets, given their products with the active features."""
        return moments @ self.root.T @ self.root


def posterior_root(gram: Array, variances: Array) -> tuple[Array, float]:
    """The precision's inverse Cholesky factor, and half its log determinant over the prior's."""
    precision = gram.copy()
    precision.flat[:: len(gram) + 1] += 1 / variances
    factor, _ = lapack.dpotrf(precision.T, lower=True, overwrite_a=True)
    volume = 0.5 * float(np.log(factor.diagonal() ** 2 * variances).sum())
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0], volume


def better_prior(
    menu: Menu, variances: Array, doubts: Array, weights: Array, least: Array | float = 0.0
) -> Array:
    """Each block's best option while the others stay (Tipping and Faul 2003). 0 leaves it out.

    `doubts` are the weights' posterior variances. Both have a row a target, in the noise's units.
    No variance falls below `least`, unless the feature is then too faint to matter.
    """
    sharpness = np.maximum(1 / doubts - 1 / variances, 0)
    ratios = sharpness.astype(np.float32)[..., None] * menu.options
    ratios += 1
    gains = ((weights / doubts) ** 2).astype(np.float32)[..., None] * menu.options
    gains /= ratios
    gains -= np.log(ratios)
    first = np.ones(len(variances), dtype=bool)
    first[1:] = menu.block[1:] != menu.block[:-1]
    starts, block = first.nonzero()[0], first.cumsum() - 1
    totals = np.add.reduceat(gains[0] if len(gains) == 1 else gains.sum(axis=0), starts)
    chosen = menu.options[np.arange(len(block)), totals.argmax(axis=1)[block]]
    chosen = np.maximum(
        chosen * ((totals.max(axis=1) > 2 * menu.price[starts])[block] | menu.kept), least
    )
    return (chosen * ((chosen * sharpness.sum(axis=0) > _FAINT) | first | menu.kept)).astype(float)


def tuned_ridge(
    gram: Array, moments: Array, squares: float, rows: float, menu: Menu, start: Array
) -> Posterior:
    """The posterior under the best prior found from the variances `start`.

    `moments` has a row for each target, and `squares` is their total sum of squares.
    """
    active, variances = np.ones(len(gram), dtype=bool), start
    best, least, count = None, np.inf, rows * len(moments)
    blocks = np.count_nonzero(menu.price)
    for round_ in range(_ROUNDS + 1):
        root, volume = posterior_root(gram, variances)
        whitened = moments @ root.T
        weights = whitened @ root
        noise = max(squares - float(np.vdot(whitened, whitened)), 1e-12 * squares, 1e-100) / count
        volume = len(moments) * volume + float(menu.price.sum())
        cost = 0.5 * count * math.log(noise) + volume
        if best is None or cost < least:
            best, least = Posterior(active, variances, weights, root, volume), cost
        if round_ == min(_ROUNDS, blocks):
            break
        # Of two blocks that overlap each looks needless, so neither goes at first sight.
        floor = variances / _DAMPING if blocks > 1 and not round_ else 0.0
        doubts = np.einsum("ij,ij->j", root, root)[None]
        wanted = better_prior(menu, variances, doubts, weights / math.sqrt(noise), floor)
        stay = wanted > 0
        variances = wanted[stay]
        if len(variances) < len(stay):
            gram, moments, menu = gram[stay][:, stay], moments[:, stay], menu.only(stay)
            active = active.copy()
            active[active] = stay
    assert best is not None
    return best
