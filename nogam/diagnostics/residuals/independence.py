"""Rank tests of independence and homoscedasticity, each linear in the rows after a sort.

Ranks make them deaf to units and to outliers. The kernel is Gaussian, reflected at the ends of
the ranks, where its eigenfunctions are cosines: a few of them stand for the whole kernel matrix.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from nogam.numerics import Array
from nogam.numerics.ranks import unit_ranks

_FREQUENCIES = np.pi * np.arange(1, 9)  # further ones would have almost no weight
_BANDWIDTH = 0.12  # in ranks from 0 to 1: narrower sees finer dependence, but needs more rows
_WEIGHTS = np.exp(-np.square(_FREQUENCIES * _BANDWIDTH) / 4)
_JOINT_FEATURES = 48  # more approximate the joint kernel better, and take longer
_SPREAD_GROUPS = 6  # more see a narrower stretch, and give a noisier ratio


@dataclass(frozen=True)
class Statistic:
    """A test's p-value and effect size."""

    p_value: float
    effect_size: float


@dataclass(frozen=True, eq=False)
class Embedding:
    """Centred kernel features, of shape (rows, features), and their covariance's eigenvalues."""

    features: Array
    spectrum: Array

    @classmethod
    def of(cls, features: Array) -> Embedding:
        centred = features - features.mean(axis=0)
        return cls(centred, np.linalg.eigvalsh(centred.T @ centred / len(centred)))


def embed_number(x: Array) -> Embedding:
    """Embed values, of shape (rows,), by the Gaussian kernel on their ranks."""
    return Embedding.of(_cosines(unit_ranks(x)))


def embed_category(codes: Array) -> Embedding:
    """Embed labels, of shape (rows,), by the delta kernel."""
    return Embedding.of((codes[:, None] == np.unique(codes)).astype(float))


def embed_jointly(columns: Array) -> Embedding:
    """Embed an array of shape (rows, columns) so that a test sees the columns' interactions.

    These are random Fourier features (Rahimi and Recht 2007).
    """
    ranks = np.column_stack([unit_ranks(x) for x in columns.T]) - 0.5
    directions = np.random.default_rng(0).normal(size=(ranks.shape[1], _JOINT_FEATURES // 2))
    angles = (ranks @ directions * (6 / np.sqrt(ranks.shape[1]))).astype(np.float32)
    return Embedding.of(np.hstack([np.cos(angles), np.sin(angles)], dtype=float))


def embed_residuals(residuals: Array) -> Embedding:
    """Embed residuals, of shape (rows,), less the one direction that a small shift moves.

    Every fitted curve is a little too high here and too low there. Next to a sharp edge of the
    noise's density, as in exponential noise, plain HSIC would take that for dependence.
    """
    ordered, levels = np.sort(residuals), (np.arange(len(residuals)) + 0.5) / len(residuals)
    step = 0.15 * float(np.subtract(*np.quantile(ordered, [0.8, 0.2])))
    up, down = (_cosines(np.interp(ordered + s, ordered, levels)) for s in (step, -step))
    moved = (up - down).mean(axis=0)
    moved /= np.linalg.norm(moved) or 1.0
    features = _cosines(unit_ranks(residuals))
    return Embedding.of(features - np.outer(features @ moved, moved))


def hsic(first: Embedding, second: Embedding) -> Statistic:
    """Test independence by the Hilbert-Schmidt criterion, HSIC (Gretton et al. 2008).

    The effect size is the root of the normalised criterion less its bias. It reads like a
    correlation.
    """
    rows = len(first.features)
    statistic = np.square(first.features.T @ second.features).sum() / rows
    moments = [np.sum(first.spectrum**k) * np.sum(second.spectrum**k) for k in (1, 2, 3)]
    return Statistic(*map(float, _hall_buckley_eagleson(statistic, moments, rows)))


def pairwise_hsic(columns: Sequence[Array]) -> tuple[Array, Array]:
    """Test every two columns by `hsic`. Each has shape (rows,), with NaN at gaps.

    Returns the p-values and the effect sizes, each of shape (columns, columns).
    """
    rows, count = len(columns[0]), len(columns)
    features, powers = np.zeros((count, len(_FREQUENCIES), rows), np.float32), np.zeros((3, count))
    for at, column in enumerate(columns):
        if (present := ~np.isnan(column)).any():
            own = embed_number(column[present])
            features[at][:, present] = own.features.T
            powers[:, at] = [np.sum((own.spectrum * present.mean()) ** k) for k in (1, 2, 3)]
    flat = features.reshape(-1, rows)
    statistics = np.square(flat @ flat.T).reshape(count, -1, count, len(_FREQUENCIES))
    # Columns that are missing in the same rows overlap more than chance would have them.
    present = ~np.isnan(columns)
    shares = np.maximum(present.mean(axis=1), 1e-9)
    excess = np.maximum(present @ present.T.astype(float), 1) / rows / np.outer(shares, shares)
    moments = [np.outer(each, each) for each in powers]
    return _hall_buckley_eagleson(statistics.sum(axis=(1, 3)) / rows / excess, moments, rows)


def _hall_buckley_eagleson(
    statistic: Array, moments: Sequence[Array | float], rows: int
) -> tuple[Array, Array]:
    """The p-value and effect size of an HSIC statistic, given its null spectrum's power sums.

    Under independence it is a weighted sum of chi-squares, and one chi-square is matched to three
    of its moments (Buckley and Eagleson 1988).
    """
    mean, second, third = (np.maximum(each, 1e-30) for each in moments)
    freedom, excess = second**3 / third**2, np.where(third > 1e-30, statistic - mean, 0)
    p = chdtrc(freedom, np.maximum(freedom + excess * np.sqrt(freedom / second), 0))
    return np.where(third > 1e-30, p, 1), np.sqrt(np.maximum(excess, 0) / (rows * np.sqrt(second)))


def heteroscedasticity(residuals: Array, along: Array, *, categorical: bool = False) -> Statistic:
    """Test residuals for heteroscedasticity along a variable, after Brown and Forsythe (1974).

    Both arrays have shape (rows,). The effect size is the widest group's mean absolute deviation
    over the narrowest's.
    """
    deviations = np.abs(residuals - np.median(residuals))
    deviations = np.minimum(deviations, np.quantile(deviations, 0.98))
    if categorical:
        groups = np.unique(along, return_inverse=True)[1]
        design = np.eye(groups.max() + 1)[groups]
    else:
        ranks = unit_ranks(along)
        groups = (ranks * min(_SPREAD_GROUPS, max(len(along) // 20, 2))).astype(int)
        design = np.vander(2 * ranks - 1, 5).astype(float)
    centred = deviations - deviations.mean()
    weights, _, rank, _ = np.linalg.lstsq(design, centred, rcond=1e-8)
    counts = np.bincount(groups)
    means = np.bincount(groups, deviations)[counts >= 5] / counts[counts >= 5]
    if rank < 2 or len(means) < 2 or not centred.any():
        return Statistic(1.0, 1.0)
    statistic = np.square(design @ weights).sum() / centred.var()
    ratio = means.max() / max(means.min(), 1e-3 * deviations.mean())
    return Statistic(float(chdtrc(rank - 1, statistic)), float(ratio))


def _cosines(ranks: Array) -> Array:
    return np.cos((ranks[:, None] * _FREQUENCIES).astype(np.float32)) * _WEIGHTS
