"""What the regressions need of each column, worked out once."""

from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array, Single
from nogam.numerics.canonical import standardise

SHAPES = 5  # orthonormal functions of a column, for screening

_KNOTS = 18
_CURVE_WIDTH = 2.5
_WARP_GAIN = 0.2  # nats a row by which a warp must bring a column nearer to a Gaussian
_WARP_ROWS = 2000


@dataclass(frozen=True, eq=False)
class Column:
    """One column as an effect and as a cause. Features are rows, and all are centred.

    Attributes:
        targets: the column with its ties spread and, if it is skewed, its warped form too.
        log_slopes: the mean log derivative of each target, which makes their entropies comparable.
        linear: features that enter every model unshrunk.
        curves: features of a smooth function, weighted so that their prior is the identity.
        position: its coordinates in a kernel.
        shapes: `SHAPES` orthonormal functions of it, the smoothest first.
    """

    targets: Array
    log_slopes: Array
    linear: Array
    curves: Single
    position: Single
    shapes: Single


def continuous_column(values: Array, rng: np.random.Generator) -> Column:
    """Prepare a numeric column."""
    x = standardise(values)
    if not x.any():  # a sample can miss all of a column's rare values, and then it is mere noise
        x = standardise(rng.normal(size=len(x)))
    spread = spread_ties(x, rng)
    targets, log_slopes, linear = [spread - spread.mean()], [0.0], [x]
    warp = _best_warp(spread[:_WARP_ROWS])
    if warp:
        centre, scale = warp
        warped = np.arcsinh((spread - centre) / scale)
        targets.append((warped - warped.mean()) / warped.std())
        log_slopes.append(-np.log(np.hypot(spread - centre, scale) * warped.std()).mean())
        linear.append(standardise(np.arcsinh((x - centre) / scale)))
    # Far-out values are drawn in, so that a few landmarks cover them.
    position = standardise(np.mean([4 * np.arcsinh(form / 4) for form in linear], axis=0))
    return Column(
        targets=np.array(targets),
        log_slopes=np.array(log_slopes),
        linear=np.array(linear),
        curves=_curves(position),
        position=position[None].astype(np.float32),
        shapes=_shapes(np.polynomial.chebyshev.chebvander(np.tanh(position / 2.5), SHAPES)[:, 1:]),
    )


def categorical_column(codes: Array) -> Column:
    """Prepare a cause-only column of category positions. It is never a target."""
    indicators = (np.unique(codes)[:, None] == codes).astype(float)
    centred = indicators - indicators.mean(axis=1, keepdims=True)
    largest_first = np.argsort(-indicators.sum(axis=1), kind="stable")
    return Column(
        targets=np.empty((0, len(codes))),
        log_slopes=np.empty(0),
        linear=centred,
        curves=np.empty((0, len(codes)), dtype=np.float32),
        position=(1.4 * centred).astype(np.float32),
        shapes=_shapes(centred[largest_first[:SHAPES]].T),
    )


def spread_ties(x: Array, rng: np.random.Generator) -> Array:
    """Standardised `x`, with equal values scattered over the interval that they were rounded from.

    A value that holds a large share of the rows, as zero often does, gets a wider interval.
    Otherwise its spike of density would outweigh every dependence in the table.
    """
    levels, level, counts = np.unique(x, return_inverse=True, return_counts=True)
    if len(levels) in (1, len(x)):
        return x
    gaps = np.diff(levels)
    nearest = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])
    widths = np.where(counts > 1, np.maximum(nearest, counts / len(x)), 0)
    return x + widths[level] * rng.uniform(-0.5, 0.5, len(x))


def _best_warp(x: Array) -> tuple[float, float] | None:
    """The centre and scale of the arcsinh that makes `x` most Gaussian, if one helps much.

    Centred at an end of the data it is a logarithm; in the middle it shortens both tails.
    """
    if np.ptp(x) == 0 or np.mean(standardise(x) ** 4) < 3.5:
        return None
    low, lower, middle, upper, high = np.quantile(x, [0, 0.25, 0.5, 0.75, 1])
    centres = np.repeat([low, lower, middle, upper, high], 4)[:, None]
    scales = np.tile([0.1, 0.25, 0.6, 1.5], 5)[:, None] * max(upper - lower, 1e-6)
    spread = np.log(np.arcsinh((x - centres) / scales).std(axis=1))
    gains = np.log(x.std()) - spread - 0.5 * np.log((x - centres) ** 2 + scales**2).mean(axis=1)
    best = gains.argmax()
    return (centres[best, 0], scales[best, 0]) if gains[best] > _WARP_GAIN else None


def _curves(position: Array) -> Single:
    """Nystrom features of a Matern 5/2 process, at knots between even and quantile spacing."""
    levels = np.linspace(0, 1, _KNOTS)
    knots = (np.quantile(position, levels) + position.min() + levels * np.ptp(position)) / 2

    def matern(a: Array, b: Array) -> Array:
        distance = np.abs(a[:, None] - b) * (np.sqrt(5) / _CURVE_WIDTH)
        return (1 + distance + distance**2 / 3) * np.exp(-distance)

    root = np.linalg.cholesky(matern(knots, knots) + 1e-9 * np.eye(_KNOTS))
    features = np.linalg.inv(root) @ matern(knots, position)
    return (features - features.mean(axis=1, keepdims=True)).astype(np.float32)


def _shapes(functions: np.ndarray) -> Single:
    """The columns of `functions` made orthonormal in turn, as rows. Redundant ones become 0."""
    basis, triangle = np.linalg.qr(functions - functions.mean(axis=0))
    shapes = np.zeros((SHAPES, len(functions)), dtype=np.float32)
    shapes[: basis.shape[1]] = (basis * (np.abs(triangle.diagonal()) > 1e-6)).T
    return shapes
