"""Noise families, each centred and scaled to variance 1."""

from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from nogam.numerics import Array

# SciPy's name and shape parameters. The paper states none, so these are our choice.
_SHAPES: dict[str, tuple[str, tuple[float, ...]]] = {
    "normal": ("norm", ()),
    "beta": ("beta", (2, 5)),
    "exponential": ("expon", ()),
    "gamma": ("gamma", (2,)),
    "gumbel": ("gumbel_r", ()),
    "laplace": ("laplace", ()),
    "uniform": ("uniform", ()),
    "student": ("t", (5,)),
}
FAMILIES = tuple(_SHAPES)
NOISES = (*FAMILIES, "mixed")


@cache
def _standardised(family: str) -> Any:
    name, shape = _SHAPES[family]
    law = getattr(stats, name)
    mean, deviation = law.mean(*shape), law.std(*shape)
    return law(*shape, loc=-mean / deviation, scale=1 / deviation)


def pick_family(noise: str, rng: np.random.Generator) -> str:
    """The family of one variable: `noise` itself, or any one of them for "mixed"."""
    return FAMILIES[rng.integers(len(FAMILIES))] if noise == "mixed" else noise


def standard_noise(noise: str, size: int, rng: np.random.Generator) -> Array:
    """`size` draws for one variable, with mean 0 and variance 1."""
    return _standardised(pick_family(noise, rng)).rvs(size=size, random_state=rng)


def noise_density(noise: str, x: Array) -> Array:
    """The density of `standard_noise` at `x`; for "mixed", the mean over the families."""
    families = FAMILIES if noise == "mixed" else (noise,)
    return np.mean([_standardised(family).pdf(x) for family in families], axis=0)
