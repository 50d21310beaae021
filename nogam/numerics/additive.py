"""Additive models of penalised cubic splines, for fitting many subsets of one table."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array
from nogam.numerics.canonical import standardise

# A short table gets fewer splines a column: stiffer curves, but a system that can be solved.
_FEWEST_SPLINES, _ROWS_A_SPLINE = 4, 3
_DEGREE = 3
# Fellner-Schall updates. Each costs a factorisation, and brings the smoothing nearer its optimum.
_SMOOTHING_ROUNDS = 5
# Keeps the normal equations solvable when one column repeats another, or has few values.
_LEAST_PENALTY, _MOST_PENALTY = 1e-6, 1e9


class AdditiveFits:
    """Regresses any column of `values`, (rows, columns), on others with a P-spline each.

    The products of the bases are formed once, so choosing the smoothing costs nothing in rows.

    >>> x = np.linspace(-2, 2, 200)
    >>> bool(AdditiveFits(np.column_stack([x, x**2])).residuals(1, [0]).std() < 0.01)
    True
    """

    def __init__(self, values: Array, most_splines: int = 10) -> None:
        rows, columns = values.shape
        splines = int(np.clip(rows // (_ROWS_A_SPLINE * columns), _FEWEST_SPLINES, most_splines))
        self.standardised = standardise(values)
        self._basis = np.hstack([_basis(column, splines) for column in self.standardised.T])
        self._places = np.arange(self._basis.shape[1]).reshape(columns, -1)
        self._gram = self._basis.T @ self._basis
        self._moments = self._basis.T @ self.standardised

    def residuals(self, target: int, inputs: Sequence[int]) -> Array:
        """The residuals, (rows,), of the standardised column `target` regressed on `inputs`."""
        weights = np.zeros(len(self._gram))
        if inputs:
            weights[self._places[list(inputs)].ravel()] = self._fit(target, inputs)[0]
        return self.standardised[:, target] - self._basis @ weights

    def unexplained(self, target: int, inputs: Sequence[int]) -> float:
        """The residual variance of the standardised column `target` regressed on `inputs`."""
        return self._fit(target, inputs)[1] if inputs else 1.0

    def _fit(self, target: int, inputs: Sequence[int]) -> tuple[Array, float]:
        rows, shape = len(self._basis), self._places[list(inputs)].shape
        places = self._places[list(inputs)].ravel()
        gram, moment = self._gram[places][:, places], self._moments[places, target]
        penalty = np.full(shape, _LEAST_PENALTY)
        penalty[:, 1:] = 1.0
        for _ in range(_SMOOTHING_ROUNDS):
            lower, _ = lapack.dpotrf(gram + np.diag(penalty.ravel()), lower=True)
            root, _ = lapack.dtrtri(lower, lower=True, overwrite_c=True)
            weights = root.T @ (root @ moment)
            squares = max(rows - weights @ (2 * moment - gram @ weights), 1e-12 * rows)
            # Each term's smoothing by restricted likelihood (Wood and Fasiolo 2017).
            freedom = 1 - penalty * np.einsum("ij,ij->j", root, root).reshape(shape)
            noise = squares / max(rows - 1 - freedom.sum(), 1)
            bend = (weights.reshape(shape)[:, 1:] ** 2).sum(axis=1) + 1e-300
            wanted = noise * freedom[:, 1:].sum(axis=1) / bend
            penalty[:, 1:] = np.clip(wanted, _LEAST_PENALTY, _MOST_PENALTY)[:, None]
        return weights, float(squares / rows)


def _basis(x: Array, splines: int) -> Array:
    """x itself, then centred curves scaled so that a ridge on them penalises second differences."""
    from scipy.interpolate import BSpline  # slow to import, and the default method does without

    spans = splines - _DEGREE
    place = spans * (x - x.min()) / np.ptp(x)
    knots = np.arange(-_DEGREE, splines + 1, dtype=float)
    design = BSpline.design_matrix(place, knots, _DEGREE, extrapolate=True).toarray()
    curves = design @ np.linalg.pinv(np.diff(np.eye(splines), 2, axis=0))
    return np.column_stack([x, curves - curves.mean(axis=0)])
