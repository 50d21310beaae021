"""The paper's Example 1, in which assuming Gaussian noise turns an arrow round."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

import numpy as np
from scipy.special import ndtri

from nogam.errors import InputError, check_choice, check_positive, check_whole
from nogam.numerics import Array
from nogam.numerics.additive import AdditiveFits
from nogam.numerics.entropy import GAUSSIAN_ENTROPY, entropy
from nogam.simulation.noise import FAMILIES, standard_noise

MOST_DELTA = 2.0
CAUSES = ("uniform", "normal")
_CAUSE_WIDTH, _NOISE_MEAN = 5.0, 2.5
_CHANCE = 0.7  # over the root of the rows, about twice the deviation of a margin that is truly 0
_SPLINES = 25  # the reverse curve has corners


@dataclass(frozen=True, eq=False)
class Direction:
    """One variable regressed on the other, with the total entropy of that account, in nats.

    Attributes:
        total: the entropy of the supposed cause plus that of the residuals. Less is likelier.
        gaussian_total: the same, taking both to be Gaussian.
    """

    fitted: Array
    residuals: Array
    total: float
    gaussian_total: float


@dataclass(frozen=True, eq=False)
class Inversion:
    """A sample of effect = cause^(1 + delta) + noise, fitted both ways.

    Attributes:
        symmetric: the link is straight and all is normal, so that no sample can show a direction.
    """

    cause: Array
    noise: Array
    effect: Array
    forward: Direction
    reverse: Direction
    symmetric: bool

    @property
    def margin(self) -> float:
        """How far total entropy favours the true direction. Below 0, it picks the wrong one."""
        return self.reverse.total - self.forward.total

    @property
    def gaussian_margin(self) -> float:
        """The same under the Gaussian assumption."""
        return self.reverse.gaussian_total - self.forward.gaussian_total

    @property
    def close(self) -> bool:
        """Whether chance alone could give `margin`."""
        return self.symmetric or bool(abs(self.margin) < _CHANCE / np.sqrt(len(self.cause)))

    @property
    def gaussian_close(self) -> bool:
        """Whether `gaussian_margin` is within two standard errors of 0."""
        parts = (self.effect, self.reverse.residuals, self.cause, self.forward.residuals)
        shares = [(part - part.mean()) ** 2 / (2 * part.var()) for part in parts]
        error = np.std(shares[0] + shares[1] - shares[2] - shares[3]) / np.sqrt(len(self.cause))
        return self.symmetric or bool(abs(self.gaussian_margin) < 2 * error)


def inversion(
    delta: float = 0.1,
    noise: str = "uniform",
    width: float = 3.0,
    rows: int = 2000,
    seed: int = 0,
    shape: str = "uniform",
) -> Inversion:
    """Draw Example 1, whose settings are the defaults. The cause is uniform on [0, 5].

    With `shape` "normal" it has that mean and variance, and a negative value keeps its sign.

    Uniform noise spans `width`; another family gets the same variance, width^2 / 12. One seed
    gives the same cause and noise at every `delta`.

    >>> example = inversion()
    >>> example.margin > 0, example.gaussian_margin > 0
    (True, False)
    """
    if not (isinstance(delta, Real) and 0 <= delta <= MOST_DELTA):
        raise InputError(f"delta is {delta!r}. Give a number from 0 to {MOST_DELTA:g}.")
    check_choice("noise", noise, FAMILIES)
    check_choice("shape", shape, CAUSES)
    check_positive("width", width)
    check_whole("rows", rows, least=50)
    check_whole("seed", seed, least=0)
    rng = np.random.default_rng(seed)
    cause = rng.uniform(0, _CAUSE_WIDTH, rows)
    if shape == "normal":
        cause = _CAUSE_WIDTH * (0.5 + ndtri(cause / _CAUSE_WIDTH) / np.sqrt(12))
    disturbance = _NOISE_MEAN + width / np.sqrt(12) * standard_noise(noise, rows, rng)
    effect = np.sign(cause) * np.abs(cause) ** (1 + delta) + disturbance
    fits = AdditiveFits(np.column_stack([cause, effect]), _SPLINES)
    forward = _direction(cause, effect, fits.residuals(1, [0]) * effect.std())
    reverse = _direction(effect, cause, fits.residuals(0, [1]) * cause.std())
    symmetric = delta == 0 and noise == shape == "normal"
    return Inversion(cause, disturbance, effect, forward, reverse, symmetric)


def _direction(source: Array, target: Array, residuals: Array) -> Direction:
    gaussian = 2 * GAUSSIAN_ENTROPY + float(np.log(source.std() * residuals.std()))
    return Direction(target - residuals, residuals, entropy(source) + entropy(residuals), gaussian)
