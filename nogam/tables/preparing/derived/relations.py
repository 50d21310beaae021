"""Exact linear links between columns. NaN is missing.

A link counts as exact only if every row obeys it to within the rounding of the values
themselves, so a strong link with a little noise is never taken for a copy or a formula.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from nogam.numerics import Array

# The share of variance left unexplained, below which a link is looked at closely. A higher one
# finds formulas that are more coarsely rounded, and tests more links in vain.
SCREEN = 0.02

_EVIDENCE = 10  # nats for each term. Higher misses formulas on few rows, lower finds false ones
_FEW_PAIRS = 20  # different ones, which two trends can match to within a whole year by chance
_SCREEN_ROWS = 2000  # more would catch rarer exceptions to a formula, and take longer


def some_rows(values: Array) -> Array:
    """Enough rows, from all over the table, to tell an exact link."""
    return values[:: -(-len(values) // _SCREEN_ROWS)]


def find_copies(columns: list[Array]) -> dict[int, int]:
    """For each column that repeats an earlier one in other units, its position -> that one's."""
    if len(columns) < 2:
        return {}
    sample = np.column_stack([some_rows(column) for column in columns])
    close = explained(sample, sample) >= 1 - SCREEN / 10
    copies: dict[int, int] = {}
    for later, first in np.argwhere(np.tril(close, -1)).tolist():
        if later not in copies and first not in copies:
            pair = np.column_stack([columns[first], columns[later]])
            pair = pair[~np.isnan(pair).any(axis=1)]
            # A few rows settle most pairs that are merely close.
            if len(pair) >= 10 and all(map(_is_copy, (pair[:: len(pair) // 5000 + 1], pair))):
                copies[later] = first
    return copies


def explained(first: Array, second: Array) -> Array:
    """Squared correlations on shared rows, of shape (a, b), from arrays (rows, a) and (rows, b)."""
    (a, has_a), (b, has_b) = (
        (np.nan_to_num(standardised(each)), (~np.isnan(each)).astype(float))
        for each in (first, second)
    )
    count, sum_a, sum_b = np.maximum(has_a.T @ has_b, 1), a.T @ has_b, has_a.T @ b
    squares = ((a**2).T @ has_b - sum_a**2 / count) * (has_a.T @ b**2 - sum_b**2 / count)
    products = a.T @ b - sum_a * sum_b / count
    return np.divide(products**2, squares, out=np.ones_like(squares), where=squares > 0)


def near_sums(values: Array) -> Iterator[list[int]]:
    """Sets of columns of `values` (rows, columns), the last nearly a weighted sum of the others."""
    gaps = np.isnan(values)
    columns = np.argsort(gaps.sum(axis=0), kind="stable")
    complete = (~np.logical_or.accumulate(gaps[:, columns], axis=1)).sum(axis=0)
    columns = columns[complete >= np.arange(len(columns)) + 11]  # as many as the rows can bear
    if len(columns) < 2:
        return
    scaled = standardised(values[np.ix_(~gaps[:, columns].any(axis=1), columns)])
    left = whole = scaled.T @ scaled / len(scaled)
    basis: list[int] = []
    for column in range(len(columns)):
        free = len(scaled) - len(basis)
        variance = max(left[column, column], 0) * len(scaled) / free
        if variance < SCREEN and (parts := _needed(whole, basis, column, variance / free)):
            yield columns[[*parts, column]].tolist()
        if left[column, column] > 1e-10:
            basis.append(column)
            left = left - np.outer(left[column], left[column]) / left[column, column]


def _needed(correlations: Array, parts: list[int], column: int, noise: float) -> list[int]:
    """Those of `parts` whose weight in `column` is clearly not 0."""
    while parts:
        inverse = np.linalg.inv(correlations[np.ix_(parts, parts)])
        inflation = np.abs(inverse.diagonal())
        weights = np.abs(inverse @ correlations[parts, column])
        clarity = weights / np.maximum(5 * np.sqrt(noise * inflation), 1e-6)
        if clarity.min() > 1:
            break
        # Parts that nearly repeat each other hide each other, so those go one at a time.
        kept = (clarity > 1) | ((inflation > 50) & (len(parts) <= 40))
        kept[clarity.argmin()] = False
        parts = np.array(parts)[kept].tolist()
    return parts


def exact_link(values: Array, slack: Array) -> tuple[Array, int | None] | None:
    """The weights under which the columns add up to a constant, if only rounding is left over.

    With them comes the column that was computed from the others as they are written, if the
    digits show it: its own rounding explains every row, though theirs would have added to it.
    `slack` is each value's rounding error. Both arrays have the shape (rows, columns).
    """
    whole = ~np.isnan(values).any(axis=1)
    values, slack = values[whole], slack[whole]
    if len(values) < values.shape[1] + 10 or not (values != values[0]).any(axis=0).all():
        return None
    size = np.abs(values).max(axis=0)
    spread = (values / size).std(axis=0) * size
    terms = np.column_stack([np.ones(len(values)), standardised(values)])
    room = np.ones(len(values))
    for _ in range(2):  # the second fit trusts each row as far as its rounding allows
        fit = np.linalg.lstsq(terms[:, :-1] / room[:, None], terms[:, -1] / room)[0]
        weights = np.append(fit[1:], -1.0)
        shares = np.maximum(slack / spread * np.abs(weights), 1e-12)
        room = shares.sum(axis=1)
    errors = terms[:, -1] - terms[:, :-1] @ fit
    if (np.abs(errors) > room + 0.5 * np.median(room)).any():
        return None
    if not _every_term_counts(values):
        return None
    typical = np.median(shares, axis=0)
    alone = [at for at in np.argsort(typical) if _within(terms[:, :-1], errors, shares[:, at])]
    # Rounding explains nothing where it is as coarse as the columns' own spread.
    needed = typical[alone[0]] if alone else typical.sum()
    if np.abs(errors).max() > 1e-9 and needed > 0.2 * np.abs(weights).max():
        return None
    computed = None
    if alone and (len(alone) == 1 or typical[alone[0]] < 0.7 * typical[alone[1]]):
        others = typical.sum() - needed
        if others > 1e-5 and len(values) * min(1, others / (4 * needed)) >= 8:
            computed = int(alone[0])
    return weights / spread * spread[-1], computed


def _every_term_counts(values: Array) -> bool:
    """Whether the fit is clearly worse without any one column, on the distinct rows alone.

    Rows that repeat, as a year's indices do, add no evidence, and many columns can fit a few rows.
    """
    distinct = standardised(np.unique(values, axis=0))
    freedom = len(distinct) - values.shape[1]
    if freedom < 2:
        return False
    _, sizes, axes = np.linalg.svd(distinct, full_matrices=False)
    # Each pair of columns' partial correlation follows from the inverse of their cross products.
    inverse = (axes.T / np.maximum(sizes, 1e-7 * sizes[0]) ** 2) @ axes
    partial = inverse[-1, :-1] ** 2 / (inverse[-1, -1] * inverse.diagonal()[:-1])
    return bool(-freedom / 2 * np.log(max(1 - partial.min(), 1e-300)) > _EVIDENCE)


def _within(terms: Array, errors: Array, slack: Array) -> bool:
    """Whether some change of the weights brings every error within its slack."""
    from scipy.optimize import linprog

    ratios = errors / slack
    if np.abs(ratios).max() <= 1 or np.median(np.abs(ratios)) > 1:
        return bool(np.abs(ratios).max() <= 1)
    tight = np.argsort(-np.abs(ratios))[:300]
    scaled, ratios = (terms * (np.median(slack) / slack)[:, None])[tight], ratios[tight]
    bounds = np.r_[1.001 + ratios, 1.001 - ratios]
    cost = np.zeros(terms.shape[1])
    return bool(linprog(cost, np.vstack([scaled, -scaled]), bounds, bounds=(None, None)).success)


def _is_copy(pair: Array) -> bool:
    if not (pair != pair[0]).any(axis=0).all():
        return False
    size = np.abs(pair).max(axis=0)
    centred = pair / size
    centred -= centred.mean(axis=0)
    spread = centred.std(axis=0)
    first, second = (centred / spread).T
    weight = first @ second / (first @ first)
    errors = np.abs(second - weight * first)
    scale = np.abs([weight, 1.0]) / spread
    if errors.max() <= 32 * np.finfo(float).eps * scale.sum():
        return True
    slacks = np.column_stack([rounding(column) for column in pair.T]) / size * scale
    few = len(np.unique(pair[:, 0])) < _FEW_PAIRS and len(np.unique(pair[:, 1])) < _FEW_PAIRS
    slack = 2 * slacks.min(axis=1) if few else slacks.sum(axis=1)
    low, high = np.percentile(np.unique(second), [25, 75])
    # The line is itself fitted to rounded values, hence the last term.
    return bool(np.median(slack) < (high - low) / 4 and (errors <= slack + slack.mean() / 2).all())


def standardised(values: Array) -> Array:
    """Each column at mean 0 and variance 1, over the rows that it has."""
    present = ~np.isnan(values)
    count = np.maximum(present.sum(axis=0), 1)
    scaled = values / np.max(np.abs(values), axis=0, where=present, initial=1e-300)
    scaled -= scaled.sum(axis=0, where=present) / count
    spread = np.sqrt(np.sum(scaled**2, axis=0, where=present) / count)
    return scaled / np.where(spread > 0, spread, 1)


def rounding(column: Array) -> Array:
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
    if len(levels) > 20:
        steps.insert(0, least_gap)
    for step in steps:
        if step > 1e-12 * size.max() and on_grid(sample - sample[0], step, 1e-3):
            error = np.maximum(error, step / 2)
            break
    for places in range(2, 12):  # to so many significant digits
        if on_grid(sample, leading_digit(sample) / 10**places, 1e-14 * 10**places):
            return np.maximum(error, leading_digit(column) / 10**places / 2)
    if (sample.astype(np.float32) == sample).all():
        return np.maximum(error, size * 2.0**-22)
    return error
