"""Bayesian ridge regression whose prior is chosen, block by block, by marginal likelihood.

Variances are relative to the noise's. A likelihood that is not Gaussian uses the same steps on
its own Hessian, which is Laplace's approximation.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions

_ROUNDS = 3
_DAMPING = 30.0
_SETTLED = 0.5  # nats


@dataclass(frozen=True, eq=False)
class Menu:
    """The priors to choose among. Features come in blocks, and each block picks an option.

    Attributes:
        options: features x options, the prior variances.
        block: each feature's block, in rising order.
        price: features' shares of the nats that their block's choice costs, unless it is left out.
        kept: the features that are never left out.
    """

    options: Array
    block: Positions
    price: Array
    kept: Mask

    def only(self, features: Mask) -> "Menu":
        """The menu of these features, which make whole blocks."""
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


def better_prior(menu: Menu, variances: Array, doubts: Array, weights: Array) -> Array:
    """Each block's best option while the others stay (Tipping and Faul 2003). 0 leaves it out.

    `doubts` are the weights' posterior variances. Both have a row a target, in the noise's units.
    """
    sharpness = np.maximum(1 / doubts - 1 / variances, 0)[..., None]
    ratios = 1 + sharpness * menu.options
    gains = ((weights / doubts)[..., None] ** 2 * menu.options / ratios - np.log(ratios)).sum(
        axis=0
    )
    starts, block = _blocks(menu.block)
    totals = np.add.reduceat(0.5 * gains - menu.price[:, None], starts)
    chosen = menu.options[np.arange(len(block)), totals.argmax(axis=1)[block]]
    return np.where((totals.max(axis=1) > 0)[block] | menu.kept, chosen, 0.0)


def tuned_ridge(
    gram: Array, moments: Array, squares: float, rows: float, menu: Menu, start: Array
) -> Posterior:
    """The posterior under the best prior found from the variances `start`.

    `moments` has a row for each target, and `squares` is their total sum of squares.
    """
    active, variances = np.ones(len(gram), dtype=bool), start
    best, least = None, np.inf
    for round_ in range(_ROUNDS + 1):
        root, volume = posterior_root(gram, variances)
        whitened = moments @ root.T
        weights = whitened @ root
        noise = max(squares - float(np.vdot(whitened, whitened)), 1e-12 * squares, 1e-100)
        noise /= rows * len(moments)
        volume = len(moments) * volume + float(menu.price.sum())
        cost = 0.5 * rows * len(moments) * np.log(noise) + volume
        settled = abs(least - cost) < _SETTLED
        if cost < least or best is None:
            best, least = Posterior(active, variances, weights, root, volume), cost
        if round_ == _ROUNDS or menu.kept.all() or settled:
            break
        doubts = np.einsum("ij,ij->j", root, root)[None]
        wanted = better_prior(menu, variances, doubts, weights / np.sqrt(noise))
        if round_ == 0:
            # Of two blocks that overlap each looks needless, so neither goes at first sight.
            variances = np.maximum(wanted, variances / _DAMPING)
            continue
        stay = wanted > 0
        if stay.all() and np.array_equal(wanted, variances):
            break
        variances = wanted[stay]
        if not stay.all():
            gram, moments, menu = gram[stay][:, stay], moments[:, stay], menu.only(stay)
            active = active.copy()
            active[active] = stay
    assert best is not None
    return best


def _blocks(block: Positions) -> tuple[Positions, Positions]:
    first = np.ones(len(block), dtype=bool)
    first[1:] = block[1:] != block[:-1]
    return first.nonzero()[0], first.cumsum() - 1
