"""The multinomial logit of a category, with Laplace's approximation to its evidence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from nogam.model.likelihoods import Fit, tuned_or_not
from nogam.model.regression import Parents, Regression
from nogam.model.variables import Variable
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions
from nogam.numerics.ranks import tally
from nogam.numerics.ridge import Posterior, PriorGrid, ard_update, first_floor, posterior_root

# Broad enough for any label's share, and finite so that a separated label stays so.
_INTERCEPT_VARIANCE = 25.0
# The Newton decrement, twice the nats still to gain, at which a fit ends: time against precision.
_CONVERGED = 3.0
# Bounds that a sound fit seldom meets: Newton's steps, the conjugate gradient turns in each, and
# the least share of a step.
_ROUNDS, _TURNS, _SHORTEST = 20, 12, 1e-3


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
        return np.eye(len(shares))[:-1].take(self.level, axis=1) - shares[:-1]


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Multinomial | None:
    """Fit by Newton's method, with Laplace's evidence from each label's block of the Hessian.

    Rows of one covariate pattern are fitted as one, with their counts of each label.
    """
    if not effect.nominal:
        return None
    rows = parents.rows
    seen, level, counts = tally(rows.take(effect.bins[0]), effect.distinct)
    count, base = len(seen), counts / rows.count
    targets = (np.eye(count).take(level, axis=1) - base[:, None]) / np.sqrt(base)[:, None]
    extra = rows.expected(targets[:-1]) if rows.has_fixed_effects and count > 1 else None
    pilot = parents.regress(targets[: max(count - 1, 1)], extra)
    optimum = partial(_optimum, pilot, level, effect.bins[1], seen)
    return tuned_or_not(optimum, 0 if pilot.priors.kept.all() else 1)


def _optimum(
    pilot: Regression, level: Positions, values: Array, seen: Positions, tunings: int
) -> tuple[Multinomial, float]:
    """The fit on the pilot's features, as `tuned_or_not` takes it."""
    patterns, priors, count = pilot.patterns, pilot.priors, len(seen)
    members = cross_tabulate(level, count, patterns.of_row, patterns.count).astype(float)
    sizes, base = patterns.sizes, members.sum(axis=1) / len(level)
    offsets, alone = np.log(base)[:, None], len(level) * float(base @ np.log(base))
    features = np.vstack([np.ones(patterns.count), pilot.features])
    single = features.astype(np.float32)  # for the Hessian alone
    variances = pilot.posterior.variances * np.where(priors.kept, 1.0, count)
    prior, active = np.r_[_INTERCEPT_VARIANCE, variances], np.ones(len(variances), dtype=bool)

    def evidence(weights: Array) -> tuple[float, Array]:
        logits = offsets + weights @ features
        logits -= logits.max(axis=0)
        # The likeliest label gives the normaliser, so the floor hides no bad step.
        odds = np.exp(np.maximum(logits, -50))
        totals = odds.sum(axis=0)
        likelihood = np.vdot(members, logits) - sizes @ np.log(totals)
        return float(likelihood - 0.5 * (weights**2 / prior).sum()), odds / totals

    # The pilot is a linear probability model. Its slopes over the shares are Newton's first step.
    slopes = pilot.posterior.weights[: count - 1] * np.sqrt(base[:-1, None])
    slopes = np.vstack([slopes, -slopes.sum(axis=0)]) / base[:, None]
    step, before = np.column_stack([np.zeros(count), slopes - slopes.mean(axis=0)]), -np.inf
    weights, now, shares = _line_search(evidence, 0 * step, step, alone)
    for round_ in range(_ROUNDS):
        spreads = sizes * shares * (1 - shares)
        if count > 1:  # the scores are free to shift together, so one label's worth is idle
            spreads *= count / (count - 1)
        designs = (single * each for each in np.sqrt(spreads, dtype=np.float32))
        blocks = [posterior_root((each @ each.T).astype(float), prior) for each in designs]
        roots = np.array([root for root, _ in blocks])
        # The intercepts are there without parents too.
        occam = sum(each for _, each in blocks) - np.log1p(prior[0] * spreads.sum(axis=1)).sum() / 2
        occam = float(occam * (count - 1) / count + priors.penalty.sum())
        gradient = (members - sizes * shares) @ features.T - weights / prior
        step = _newton_step(gradient, single, shares, sizes, prior, roots)
        decrement = float(np.vdot(step, gradient))
        # The step's predicted rise counts only near the optimum, where the expansion holds.
        gain = now + min(decrement, _CONVERGED) / 2 - alone - occam
        tuning = tunings and decrement < 0.1 * len(level)
        if (decrement < _CONVERGED and not tuning) or round_ == _ROUNDS - 1:
            break
        weights, now, shares = _line_search(evidence, weights, step, now, decrement)
        if tuning:
            tunings, before = tunings - 1, max(before, gain)
            stay, variances = _updated_prior(priors, variances, roots, weights)
            priors, active = priors.only(stay), active.copy()
            active[active] = stay
            features, weights = features[np.r_[True, stay]], weights[:, np.r_[True, stay]]
            single, prior = single[np.r_[True, stay]], np.r_[_INTERCEPT_VARIANCE, variances]
            now, shares = evidence(weights)
    posterior = Posterior(active, variances, weights[:, 1:], roots[:, 1:, 1:], occam)
    centre, labels = patterns.expand(offsets + weights @ features), int(values.max()) + 1
    return Multinomial(gain, centre, level, values[seen], labels, pilot.refitted(posterior)), before


def cross_tabulate(level: Positions, levels: int, cell: Positions, cells: int) -> Positions:
    """The counts, (levels, cells), from each row's level and cell, (rows,)."""
    return np.bincount(level * cells + cell, minlength=levels * cells).reshape(levels, cells)


def _line_search(
    evidence: Callable[[Array], tuple[float, Array]],
    weights: Array,
    step: Array,
    now: float,
    decrement: float = 0.0,
) -> tuple[Array, float, Array]:
    """The weights after a multiple of `step`, with their `evidence`, which is `now` at the start.

    The step is halved until it gains. Where labels are separated, Newton's steps are too short, and
    gain more than the half `decrement` that they promise. Such a step is doubled while it gains.
    """
    best, length = evidence(weights + step), 1.0
    while best[0] < now and length > _SHORTEST:
        length /= 2
        best = evidence(weights + length * step)
    while length >= 1 and best[0] - now > 0.55 * decrement:
        if (further := evidence(weights + 2 * length * step))[0] <= best[0]:
            break
        best, length = further, 2 * length
    return weights + length * step, *best


def _updated_prior(
    priors: PriorGrid, variances: Array, roots: Array, weights: Array
) -> tuple[np.ndarray, Array]:
    posterior_variances, floor = (roots**2).sum(axis=1)[:, 1:], first_floor(priors, variances)
    wanted = ard_update(priors, variances, posterior_variances, weights[:, 1:], floor)
    return wanted > 0, wanted[wanted > 0]


def _newton_step(
    gradient: Array, features: Single, shares: Array, sizes: Array, prior: Array, roots: Array
) -> Array:
    """Newton's step, (labels, features), by conjugate gradients with a block preconditioner.

    The whole Hessian is too large to form.
    """
    step, left, direction, size = np.zeros_like(gradient), gradient, 0 * gradient, 1.0
    shares, expected = shares.astype(np.float32), (sizes * shares).astype(np.float32)
    for turn in range(_TURNS):
        guess = ((roots @ left[..., None]).transpose(0, 2, 1) @ roots)[:, 0]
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
