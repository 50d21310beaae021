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
    scale = np.abs([*weights, 1.0]) / spread
    if errors.max() <= 32 * np.finfo(float).eps * scale.sum():
        return weights
    slack = np.column_stack([_rounding(column) for column in values.T]) / size @ scale
    # Rounding explains nothing where it is as coarse as the column's own spread.
    low, high = np.percentile(np.unique(centred[:, -1]), [25, 75])
    fine = np.median(slack) < (high - low) / 4
    # The line is itself fitted to rounded values, hence the second term.
    return weights if fine and (errors <= slack + 0.5 * slack.mean()).all() else None


def _rounding(column: Array) -> Array:
    """How far each value may be from what it was before it was written down."""
    size = np.abs(column)
    error = 16 * np.spacing(size / 2)
    if size.max() > 1e30 or size.max() < 1e-30:
        return error
    levels = np.unique(column)
    least_gap = float(np.diff(levels).min())
    sample = levels[:: -(-len(levels) // _SCREEN_ROWS)]

    def on_grid(values: Array, step: Array | float, tolerance: Array | float) -> bool:
        return bool((np.abs(values / step - np.rint(values / step)) <= tolerance).all())

    def leading_digit(values: Array) -> Array:
        return 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-60)))

    # To a fixed step: so many decimals, or the least gap, which serves in any unit.
    steps = [leading_digit(np.array(1.001 * least_gap)) / 10**places for places in range(9)]
    for step in [least_gap] * (len(levels) > 20) + steps:
        if step > 1e-12 * size.max() and on_grid(sample - sample[0], step, 1e-3):
            error = np.maximum(error, step / 2)
            break
    for places in range(2, 12):  # to so many significant digits
        if on_grid(sample, leading_digit(sample) / 10**places, 1e-14 * 10**places):
            return np.maximum(error, leading_digit(column) / 10**places / 2)
    if (sample.astype(np.float32) == sample).all():
        return np.maximum(error, size * 2.0**-22)
    return error
