"""Low-rank Gaussian-process regression with a length scale a parent, at a cost linear in rows.

The prior is the sum of a line, a smooth curve for each parent, and a Gaussian kernel on all the
parents that holds their interactions. Its settings maximise the marginal likelihood.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, optimize

from nogam.evidence.basis import Axis, Basis, gaussian_kernel, spread_landmarks
from nogam.numerics import Array

_TUNING_STEPS = 14
_JITTER = 1e-6
_SMOOTHNESS = 4.5  # the Matérn order of the curves: near to Gaussian, but able to follow a kink
# A weak pull of the log settings towards their start, which matters only with few rows.
_PULL = 0.05


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted function of the parents, in the user's units.

    Attributes:
        residuals: each row's value less the fit made without it.
        doubt: how many times wider than the noise each residual is expected to be, because the
            fit itself is uncertain there.
        noise: the noise's standard deviation.
    """

    basis: Basis
    stretch: Array
    landmarks: Array
    weights: Array
    root: Array = field(repr=False)  # root @ root.T is the weights' posterior covariance
    residuals: Array = field(repr=False)
    doubt: Array = field(repr=False)
    noise: float

    def features(self, parents: Array) -> Array:
        """The rows that `weights` multiply."""
        fixed = self.basis.fixed(parents)
        if not len(self.landmarks):
            return fixed
        points = self.basis.positions(parents) * self.stretch
        return np.hstack([fixed, gaussian_kernel(points, self.landmarks)])

    def mean_features(self, parents: Array, column: int, values: Array) -> Array:
        """For each of `values`, the mean features of the rows with that value in `column`."""
        varied = np.repeat(parents[:1], len(values), axis=0)
        varied[:, column] = values
        held = parents.copy()
        held[:, column] = parents[0, column]
        # A fixed feature sees one parent only, and the kernel is a product over the parents.
        fixed = self.basis.fixed(held)
        fixed = self.basis.fixed(varied) + fixed.mean(axis=0) - fixed[0]
        if not len(self.landmarks):
            return fixed
        own = self.basis.owner[:, column] == 1
        moved, kept = (self.basis.positions(rows) * self.stretch for rows in (varied, parents))
        joint = gaussian_kernel(moved[:, own], self.landmarks[:, own])
        joint *= gaussian_kernel(kept[:, ~own], self.landmarks[:, ~own]).mean(axis=0)
        return np.hstack([fixed, joint])


def fit_process(
    parents: Array, axes: Sequence[Axis], target: Array, *, fine: bool, widths: Array | None = None
) -> Fit:
    """Fit `target` on the columns of `parents`. Rows must be in a shuffled order.

    `fine` tunes on more rows and spends more landmarks, for a fit that is shown or tested.
    `widths` gives the noise's relative width in each row, where that is uneven.
    """
    trust = np.ones((len(target), 1)) if widths is None else 1 / widths[:, None]
    count = len(axes)
    basis = Basis(axes, sines=(0, 48, 32, 24, 20)[count] if count < 5 else max(80 // count, 6))
    centre = float(target.mean())
    scale = float(linalg.norm(target - centre) / np.sqrt(len(target))) or 1.0
    standard = (target - centre) / scale * trust[:, 0]
    tuning = slice(1000 if fine or count < 2 else 400)
    likelihood = _Likelihood(basis, parents[tuning], standard[tuning], trust[tuning])
    settings = likelihood.maximise()

    features = basis.fixed(parents)
    precision = np.diag(likelihood.precisions(settings)[0])
    stretch, landmarks = np.empty(0), np.empty((0, 0))
    unseen = 0.0
    if count > 1:
        stretch, amplitude = basis.owner @ np.exp(-settings[-count:]), np.exp(settings[-count - 1])
        points = basis.positions(parents) * stretch
        most = min(100 * count - 80, 400) if fine else min(50 * count - 30, 150)
        landmarks = points[spread_landmarks(points, most)]
        cross, inner = gaussian_kernel(points, landmarks), _with_jitter(landmarks)
        features = np.hstack([features, cross])
        precision = linalg.block_diag(precision, inner / amplitude)
        # What the landmarks cannot represent at a row adds to its uncertainty.
        seen = np.square(cross @ _inverse_root(inner)).sum(axis=1)
        unseen = amplitude * np.maximum(1 - seen, 0)

    features *= trust
    root = _inverse_root(features.T @ features + precision)
    whitened = features @ root
    projection = whitened.T @ standard
    weights, errors = root @ projection, standard - whitened @ projection
    free = np.maximum(1 - np.square(whitened).sum(axis=1), 1e-9)
    noise = scale * np.sqrt(max(errors @ errors / free.sum(), 1e-24))
    weights *= scale
    weights[0] += centre
    doubt = np.sqrt(1 / free + unseen)
    residuals = scale * errors / free / trust[:, 0]
    return Fit(basis, stretch, landmarks, weights, root * noise, residuals, doubt, noise)


def fit_allowing_uneven_noise(parents: Array, axes: Sequence[Axis], target: Array) -> Fit:
    """A fine fit, made again with the noisier rows weighed down if the noise is clearly uneven.

    Otherwise the curve would chase the noise where it is wide, inside a band that is too narrow.
    """
    fit = fit_process(parents, axes, target, fine=True)
    sizes = np.abs(fit.residuals / fit.doubt)
    if not sizes.any():
        return fit
    logs = np.log(sizes / sizes.mean() + 0.05)
    spread = fit_process(parents, axes, logs, fine=False)
    if spread.residuals.var() > logs.var() * (0.98 - 5 / len(logs)):
        return fit
    widths = np.exp(spread.features(parents) @ spread.weights - logs.mean())
    return fit_process(parents, axes, target, fine=True, widths=widths)


class _Likelihood:
    """The marginal likelihood of the settings, with the noise's variance profiled out.

    The settings are logarithms, and variances are relative to the noise's: for each parent the
    variance of its line, the variance of its curve and that curve's length scale; then, with
    several parents, the joint kernel's variance and its length scale for each.
    """

    def __init__(self, basis: Basis, parents: Array, target: Array, trust: Array) -> None:
        """`target` is already multiplied by the column `trust`, which weighs the rows."""
        self.count, self.owner, self.target = len(basis.axes), basis.owner, target
        self.frequencies = [axis.frequencies(basis.sines) for axis in basis.axes]
        self.fixed, self.trust = basis.fixed(parents) * trust, trust
        self.gram = self.fixed.T @ self.fixed
        self.start = np.repeat([0.0, 0.0, 0.0], self.count)
        if self.count > 1:
            lengths = np.full(self.count, np.log(self.count) / 2)
            self.start = np.concatenate(
                [self.start - np.repeat([1, 1, 0], self.count), [0], lengths]
            )
            self.points = basis.positions(parents)
            self.rows = spread_landmarks(self.points, min(25 * self.count - 10, 80))

    def maximise(self) -> Array:
        if not self.count:
            return self.start
        bounds = [(-12, 16)] * (2 * self.count) + [(-2.5, 3)] * self.count
        if self.count > 1:
            bounds += [(-12, 10)] + [(-1.5, 4)] * self.count
        steps = {"maxfun": _TUNING_STEPS * (1 if self.count > 1 else 4), "ftol": 1e-4}
        found = optimize.minimize(
            self.cost, self.start, jac=True, method="L-BFGS-B", bounds=bounds, options=steps
        )
        return found.x

    def precisions(self, settings: Array) -> tuple[Array, Array]:
        """The fixed features' prior precisions, and their logarithms' slopes in the settings."""
        line, curve, length = settings[: 3 * self.count].reshape(3, self.count)
        logs = [np.array([-12.0]), -self.owner @ line] if self.count else [np.array([-12.0])]
        slopes = np.zeros((self.fixed.shape[1], len(settings)))
        first = 1 + len(self.owner)
        slopes[1:first, : self.count] = -self.owner
        for k, frequencies in enumerate(self.frequencies):
            # The Matérn spectral density at each sine's frequency.
            ratio = np.square(np.exp(length[k]) * frequencies) / (2 * _SMOOTHNESS)
            logs.append((_SMOOTHNESS + 0.5) * np.log1p(ratio) - curve[k] - length[k] - 0.9)
            rows = slice(first, first + len(frequencies))
            slopes[rows, self.count + k] = -1
            slopes[rows, 2 * self.count + k] = (2 * _SMOOTHNESS + 1) * ratio / (1 + ratio) - 1
            first = rows.stop
        return np.exp(np.concatenate(logs)), slopes

    def cost(self, settings: Array) -> tuple[float, Array]:
        """The negative log likelihood and its gradient."""
        diagonal, slopes = self.precisions(settings)
        size, rows = len(diagonal), len(self.target)
        system, moments = self.gram + np.diag(diagonal), self.fixed.T @ self.target
        prior_volume = np.log(diagonal).sum() / 2
        if self.count > 1:
            amplitude = np.exp(settings[-self.count - 1])
            points = self.points * (self.owner @ np.exp(-settings[-self.count :]))
            landmarks = points[self.rows]
            cross, inner = gaussian_kernel(points, landmarks), _with_jitter(landmarks) / amplitude
            cross *= self.trust
            mixed = self.fixed.T @ cross
            system = np.block([[system, mixed], [mixed.T, cross.T @ cross + inner]])
            moments = np.concatenate([moments, cross.T @ self.target])
            inner_root = _inverse_root(inner)
            prior_volume -= np.log(np.diag(inner_root)).sum()

        root = _inverse_root(system)
        covariance = root @ root.T
        weights = root @ (moments @ root)
        variance = max(float(self.target @ self.target - weights @ moments), 1e-9 * rows) / rows
        value = rows * np.log(variance) / 2 - np.log(np.diag(root)).sum() - prior_volume
        second = covariance + np.outer(weights, weights) / variance
        gradient = (np.diag(second)[:size] * diagonal - 1) @ slopes / 2
        if self.count > 1:
            by_inner = (second[size:, size:] - inner_root @ inner_root.T) * inner / 2
            by_cross = self.fixed @ second[:size, size:] + cross @ second[size:, size:]
            by_cross -= np.outer(self.target, weights[size:] / variance)
            by_cross *= cross
            gradient[-self.count - 1] = -by_inner.sum()
            gradient[-self.count :] = self.owner.T @ (
                _weighted_gaps(by_cross, points, landmarks)
                + _weighted_gaps(by_inner, landmarks, landmarks)
            )
        offset = settings - self.start
        return value + _PULL * offset @ offset / 2, gradient + _PULL * offset


def _weighted_gaps(weights: Array, first: Array, second: Array) -> Array:
    """For each column k, the sum over i and j of weights[i, j] (first[i, k] - second[j, k])^2."""
    squares = weights.sum(axis=1) @ first**2 + weights.sum(axis=0) @ second**2
    return squares - 2 * np.einsum("ik,ik->k", first, weights @ second)


def _with_jitter(landmarks: Array) -> Array:
    return gaussian_kernel(landmarks, landmarks) + _JITTER * np.eye(len(landmarks))


def _inverse_root(matrix: Array) -> Array:
    """The upper triangular R for which R @ R.T inverts `matrix`."""
    # Where a variable has almost no noise, rounding can cost the matrix its definiteness.
    for lift in (0.0, 1e-12, 1e-9, 1e-6):
        lifted = matrix + np.diag(lift * np.diag(matrix)) if lift else matrix
        factor, failed = linalg.lapack.dpotrf(lifted)
        if not failed:
            return linalg.lapack.dtrtri(factor, overwrite_c=True)[0]
    raise linalg.LinAlgError("The regression's system is not positive definite.")
