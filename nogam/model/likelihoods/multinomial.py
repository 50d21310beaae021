"""The multinomial logit of a category, with Laplace's approximation to its evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtr, ndtri

from nogam.model.likelihoods import Fit
from nogam.model.regression import Parents, Regression
from nogam.model.variables import Variable
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions
from nogam.numerics.ridge import Posterior, PriorGrid, ard_update, first_floor, posterior_root

# Broad enough for any label's share, and finite so that a separated label stays so.
_INTERCEPT_VARIANCE = 25.0
# The Newton decrement, twice the nats still to gain, at which a fit ends: time against precision.
_CONVERGED = 3.0


@dataclass(frozen=True, eq=False)
class Categorical:
    """A fit that gives each row a probability of each label.

    Attributes:
        centre: (labels seen, rows), the logits.
        level: (rows,), each row's label among those seen.
        values: (labels seen,), their positions among all the column's `labels`.
    """

    gain: float
    centre: Array
    level: Positions
    values: Array
    labels: int
    unit: float = field(default=1.0, kw_only=True)
    discrete: bool = field(default=True, kw_only=True)

    @staticmethod
    def probabilities(centre: Array) -> Array:
        """The softmax of logits, (labels seen, n)."""
        return _softmax(centre)

    def noise(self, rng: np.random.Generator) -> Array:
        shares, rows = _softmax(self.centre), np.arange(len(self.level))
        top, own = shares.cumsum(axis=0)[self.level, rows], shares[self.level, rows]
        return ndtri((top - own * rng.uniform(size=len(rows))).clip(1e-12, 1 - 1e-12))

    def value(self, centre: Array, shapes: Single, noise: Array) -> Array:
        return self.values[(_softmax(centre).cumsum(axis=0)[:-1] < ndtr(noise)).sum(axis=0)]

    def mean(self, centre: Array, shapes: Single) -> Array:
        shares = np.zeros((centre.shape[1], self.labels))
        shares[:, self.values.astype(int)] = _softmax(centre).T
        return shares


@dataclass(frozen=True, eq=False)
class Multinomial(Categorical):
    """A fitted multinomial logit."""

    regression: Regression
    name: str = "multinomial"

    def score_residuals(self) -> Array:
        shares = _softmax(self.centre)
        return (np.eye(len(shares))[:, self.level] - shares)[:-1]


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Multinomial | None:
    """Fit by Newton's method, with Laplace's evidence from each label's block of the Hessian.

    Rows of one covariate pattern are fitted as one, with their counts of each label.
    """
    if not effect.nominal:
        return None
    rows = parents.rows
    seen, level, counts = np.unique(
        rows.take(effect.bins[0]), return_inverse=True, return_counts=True
    )
    count, base = len(seen), counts / rows.count
    targets = (np.eye(count).take(level, axis=1) - base[:, None]) / np.sqrt(base)[:, None]
    extra = rows.expected(targets[:-1]) if rows.has_fixed_effects and count > 1 else None
    pilot = parents.regress(targets[: max(count - 1, 1)], extra)
    priors, active = pilot.priors, pilot.posterior.active
    variances = pilot.posterior.variances * np.where(priors.kept, 1.0, count)
    first, pattern = parents.patterns()
    members = cross_tabulate(level, count, pattern, len(first)).astype(float)
    sizes = members.sum(axis=0)
    features = np.vstack([np.ones(len(first)), pilot.features.take(first, axis=1)])
    weights = np.zeros((count, len(features)))
    offsets = np.log(base)[:, None]

    def evidence(weights: Array, prior: Array) -> tuple[float, Array]:
        logits = offsets + weights @ features
        shares, top = _softmax(logits), logits.max(axis=0)
        # The likeliest label's share gives the normaliser, with no floor to hide a bad step.
        likelihood = np.vdot(members, logits) - sizes @ (top - np.log(shares.max(axis=0)))
        return float(likelihood - 0.5 * (weights**2 / prior).sum()), shares

    tunings, ahead, single = 1, None, features.astype(np.float32)
    for round_ in range(14):
        prior = np.r_[_INTERCEPT_VARIANCE, variances]
        now, shares = ahead or evidence(weights, prior)
        spreads = sizes * shares * (1 - shares)
        if count > 1:  # the scores are free to shift together, so one label's worth is idle
            spreads *= count / (count - 1)
        designs = (single * each for each in np.sqrt(spreads, dtype=np.float32))
        blocks = [posterior_root((each @ each.T).astype(float), prior) for each in designs]
        roots = np.array([root for root, _ in blocks])
        gradient = (members - sizes * shares) @ features.T - weights / prior
        inverses = roots.transpose(0, 2, 1) @ roots
        step = _newton_step(gradient, single, shares, sizes, prior, inverses)
        decrement = float(np.vdot(step, gradient))
        tuning = tunings and decrement < 0.1 * rows.count and not priors.kept.all() and round_ < 12
        if (decrement < _CONVERGED and not tuning) or round_ == 13:
            break
        while (ahead := evidence(weights + step, prior))[0] < now and decrement > 1.0:
            step, decrement = step / 2, decrement / 2
        weights = weights + step
        if tuning:
            tunings, ahead = 0, None
            stay, variances = _updated_prior(priors, variances, roots, weights)
            priors, active = priors.only(stay), active.copy()
            active[active] = stay
            features, weights = features[np.r_[True, stay]], weights[:, np.r_[True, stay]]
            single = single[np.r_[True, stay]]
    # The intercepts are there without parents too.
    occam = sum(each for _, each in blocks) - 0.5 * np.log1p(prior[0] * spreads.sum(axis=1)).sum()
    occam = occam * (count - 1) / count + float(priors.penalty.sum())
    # The last step's predicted rise counts only near the optimum, where the expansion holds.
    gain = now + min(decrement, _CONVERGED) / 2 - counts @ np.log(base) - occam
    posterior = Posterior(active, variances, weights[:, 1:], roots[:, 1:, 1:], occam)
    features = features.take(pattern, axis=1)
    regression = replace(pilot, features=features[1:], posterior=posterior, unweighted=False)
    centre, values = offsets + weights @ features, effect.bins[1]
    return Multinomial(float(gain), centre, level, values[seen], int(values.max()) + 1, regression)


def cross_tabulate(level: Positions, levels: int, cell: Positions, cells: int) -> Positions:
    """The counts, (levels, cells), from each row's level and cell, (rows,)."""
    return np.bincount(level * cells + cell, minlength=levels * cells).reshape(levels, cells)


def _updated_prior(
    priors: PriorGrid, variances: Array, roots: Array, weights: Array
) -> tuple[np.ndarray, Array]:
    posterior_variances, floor = (roots**2).sum(axis=1)[:, 1:], first_floor(priors, variances)
    wanted = ard_update(priors, variances, posterior_variances, weights[:, 1:], floor)
    return wanted > 0, wanted[wanted > 0]


def _newton_step(
    gradient: Array, features: Single, shares: Array, sizes: Array, prior: Array, inverses: Array
) -> Array:
    """Newton's step, (labels, features), by conjugate gradients with a block preconditioner.

    The whole Hessian is too large to form.
    """
    step, left, direction, size = np.zeros_like(gradient), gradient, 0 * gradient, 1.0
    shares, expected = shares.astype(np.float32), (sizes * shares).astype(np.float32)
    for turn in range(6):
        guess = (inverses @ left[..., None])[..., 0]
        size, earlier = float(np.vdot(guess, left)), size
        if size < (0.02 * np.vdot(step, gradient) if turn else 1e-9):
            break
        direction = guess + direction * size / earlier
        moved = expected * (direction.astype(np.float32) @ features)
        curved = (moved - shares * moved.sum(axis=0)) @ features.T + direction / prior
        length = size / np.vdot(direction, curved)
        step, left = step + length * direction, left - length * curved
    return step


def _softmax(scores: Array) -> Array:
    odds = np.exp(np.maximum(scores - scores.max(axis=0), -50))
    return odds / odds.sum(axis=0)
