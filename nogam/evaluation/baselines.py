"""Orders that know nothing of causes. If one of them does well, the simulation is too easy."""

import numpy as np

from nogam.numerics import Array


def random_order(values: Array, seed: int) -> list[int]:
    """Any order of the columns, each as likely."""
    return np.random.default_rng(seed).permutation(values.shape[1]).tolist()


def variance_order(values: Array, seed: int) -> list[int]:
    """The columns by rising variance (Reisach, Seiler and Weichwald 2021)."""
    return np.argsort(values.var(axis=0), kind="stable").tolist()


def r_squared_order(values: Array, seed: int) -> list[int]:
    """The columns by how well a linear fit on the others explains them (Reisach et al. 2023)."""
    # The inverse correlation matrix has 1 / (1 - R^2) on its diagonal. The small ridge puts a
    # column that others explain in full last, where it belongs.
    correlation = np.corrcoef(values, rowvar=False) + 1e-12 * np.eye(values.shape[1])
    return np.argsort(np.linalg.inv(correlation).diagonal(), kind="stable").tolist()


NAIVE_ORDERS = {
    "random-order": random_order,
    "sort-variance": variance_order,
    "sort-r2": r_squared_order,
}
