"""The one exception that bad input raises, and the checks of plain arguments."""

import math
from collections.abc import Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a `value` that is not among `choices`."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose one of: {', '.join(choices)}.")


def check_whole(name: str, value: object, *, least: int) -> None:
    """Refuse a `value` that is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of at least {least}.")


def check_positive(name: str, value: object, *, most: float = math.inf) -> None:
    """Refuse a `value` that is not a finite number above 0 and at most `most`."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and 0 < number <= most):
        bound = f" and at most {most:g}" if math.isfinite(most) else ""
        raise InputError(f"{name} is {value!r}. Give a number above 0{bound}.")
