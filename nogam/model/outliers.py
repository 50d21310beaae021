"""The one rule for wild values: cells so far from the rest that they would decide every fit."""

import numpy as np

from nogam.numerics import Array, Mask
from nogam.wording import counted, joined, quoted

# The most of a column, at each end, that can be wild. More could take a second mode for errors.
_TAIL = 0.1
# The empty stretch over the range before it. Less catches nearer outliers, and real long tails.
_JUMP = 2.0
# With fewer distinct values in its middle, a column's range says too little to judge by.
_FEWEST_VALUES = 8


def wild_cells(column: Array) -> Mask:
    """The cells beyond an empty stretch twice as long as the range of the values before it.

    That is about 12 deviations out in a Gaussian column. A long tail has no such stretch.
    """
    ordered = np.sort(column[~np.isnan(column)]) / 4  # so that no difference overflows
    tail = max(int(_TAIL * len(ordered)), 2)
    wild = np.zeros(len(column), dtype=bool)
    for sign in (1, -1):
        side = sign * ordered[::sign]
        if np.count_nonzero(np.diff(side[tail:-tail])) < _FEWEST_VALUES:
            break
        near = side[-tail - 1 : -1]
        jumps = np.flatnonzero(side[-tail:] - near > _JUMP * (near - side[tail]))
        if len(jumps):
            wild |= sign * column / 4 > near[jumps[0]]
    return wild


def wild_note(wild: dict[str, Array]) -> list[str]:
    """What to say of each column's wild values."""
    if not wild:
        return []
    parts = (
        f"{len(values):,} in {quoted(name)} (as far as {values[np.abs(values).argmax()]:g})"
        for name, values in sorted(wild.items(), key=lambda each: -len(each[1]))
    )
    total = counted(sum(map(len, wild.values())), "wild value")
    return [
        f"Took {total}, far beyond the rest of the column, as missing: {joined(parts, 5)}. Check "
        "for errors or missing-value codes; if the values are real, consider a logarithm."
    ]
