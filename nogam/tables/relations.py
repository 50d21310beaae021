"""The rules that look across columns or along rows: copies, exact sums and serial order.

A link counts as exact only if every row obeys it to within the rounding of the values
themselves, so a strong link with a little noise is never taken for a copy.
"""

from __future__ import annotations

import numpy as np

from nogam.numerics import Array

_SCREEN_ROWS = 2000
_SCREEN = 2e-3  # the share of variance left unexplained, below which a link is looked at closely


def find_copies(columns: list[Array]) -> dict[int, int]:
    """Copy -> the earlier column that it repeats in other units. NaN is missing."""
    if len(columns) < 2:
        return {}
    step = -(-len(columns[0]) // _SCREEN_ROWS)
    sample = np.column_stack([column[::step] for column in columns])
    present = (~np.isnan(sample)).astype(float)
    values = np.nan_to_num(_standardised(sample))
    # Every pair's moments over the rows that both have.
    count = np.maximum(present.T @ present, 1)
    sums = values.T @ present
    squares = (values**2).T @ present - sums**2 / count
    products = values.T @ values - sums * sums.T / count
    close = products**2 >= (1 - _SCREEN) * squares * squares.T
    copies: dict[int, int] = {}
    for later, first in np.argwhere(np.tril(close, -1)).tolist():
        if later not in copies and first not in copies:
            pair = np.column_stack([columns[first], columns[later]])
            pair = pair[~np.isnan(pair).any(axis=1)]
            if len(pair) >= 10 and _exact_weights(pair) is not None:
                copies[later] = first
    return copies


def find_sums(values: Array) -> list[tuple[int, list[int]]]:
    """(total, parts) for each column that is a weighted sum of two or more others."""
    rows, width = values.shape
    if width < 3 or rows < width + 10:
        return []
    scaled = _standardised(values)
    left = scaled.T @ scaled / rows
    basis: list[int] = []
    found = []
    for column in range(width):
        if left[column, column] < _SCREEN and basis:
            weights, _, _, _ = np.linalg.lstsq(scaled[:, basis], scaled[:, column])
            floor = max(1e-7, 6 * np.sqrt(max(left[column, column], 0) / rows))
            members = [*np.array(basis)[np.abs(weights) > floor].tolist(), column]
            exact = _exact_weights(values[:, members]) if len(members) > 1 else None
            if exact is not None:
                # The total is the one member whose sign differs from all the others'.
                signs = np.sign([*exact, -1.0])
                alone = [i for i, sign in enumerate(signs) if (signs == sign).sum() == 1]
                total = members.pop(alone[0] if alone else -1)
                found += [(total, members)] if len(members) > 1 else []
                continue
        if left[column, column] > 1e-13:
            basis.append(column)
            left = left - np.outer(left[column], left[column]) / left[column, column]
    return found


def serial_order(values: Array) -> tuple[list[int], list[int], list[int]]:
    """The columns that rise with the row, those that fall, and those that follow the last row."""
    rising = (values[1:] >= values[:-1]).all(axis=0)
    falling = (values[1:] <= values[:-1]).all(axis=0)
    head = values[: 10 * _SCREEN_ROWS]
    ordered = np.sort(head, axis=0)
    trim = len(head) // 50
    scaled = _standardised(np.clip(head, ordered[trim], ordered[-1 - trim]))
    lagged = (scaled[1:] * scaled[:-1]).mean(axis=0)
    serial = (lagged > max(0.3, 4.5 / np.sqrt(len(head)))) & ~rising & ~falling
    return (
        np.flatnonzero(rising).tolist(),
        np.flatnonzero(falling).tolist(),
        np.flatnonzero(serial).tolist(),
    )


def _standardised(values: Array) -> Array:
    present = ~np.isnan(values)
    count = np.maximum(present.sum(axis=0), 1)
    scaled = values / np.max(np.abs(values), axis=0, where=present, initial=1e-300)
    scaled -= scaled.sum(axis=0, where=present) / count
    spread = np.sqrt(np.sum(scaled**2, axis=0, where=present) / count)
    return scaled / np.where(spread > 0, spread, 1)


def _exact_weights(values: Array) -> Array | None:
    """The weights that give the last column from the others, if only rounding is left over."""
    if not (values != values[0]).any(axis=0).all():
        return None
    size = np.abs(values).max(axis=0)
    centred = values / size
    centred -= centred.mean(axis=0)
    spread = centred.std(axis=0)
    centred /= spread
    weights, _, _, _ = np.linalg.lstsq(centred[:, :-1], centred[:, -1])
    errors = np.abs(centred[:, -1] - centred[:, :-1] @ weights)
    rounding = np.column_stack([_rounding(column) for column in values.T]) / size / spread
    slack = rounding @ np.abs([*weights, 1.0])
    # The line is itself fitted to rounded values, hence the second term.
    return weights if (errors <= slack + 0.5 * slack.mean()).all() else None


def _rounding(column: Array) -> Array:
    """How far each value may be from what it was before it was written down."""
    sample = column[:: -(-len(column) // _SCREEN_ROWS)]
    size = np.abs(column)
    error = np.full(len(column), 16 * np.spacing(size.max() / 2))
    if size.max() > 1e30 or size.max() < 1e-30:
        return error

    def on_grid(values: Array, step: Array | float) -> bool:
        return bool((np.abs(values / step - np.rint(values / step)) < 1e-3).all())

    def digit(values: Array) -> Array:
        return 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-60)))

    levels = np.unique(sample)
    steps = [10.0**-places * digit(size.max()) for places in range(12)]
    if len(levels) > 2 * 10:  # a grid in any unit; a few levels lie on one by chance
        steps.append(max(np.diff(levels).min(), error[0]))
    grids = [step for step in steps if on_grid(levels - levels[0], step)]
    error = np.maximum(error, max(grids, default=0) / 2)
    for places in range(2, 12):  # written to so many significant digits
        if on_grid(sample, 10.0**-places * digit(sample)):
            return np.maximum(error, 10.0**-places * digit(column) / 2)
    if (sample.astype(np.float32) == sample).all():
        return np.maximum(error, size * 2.0**-22)
    return error
