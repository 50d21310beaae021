"""Effects and their intervals as a reader takes them in: few digits, and points for a share."""

from __future__ import annotations

import math


def amounts(effect: float, low: float, high: float, *, share: bool) -> tuple[str, str, str]:
    """An effect and its interval with their signs, to the digits that the interval's width bears.

    >>> amounts(1794.3, 479.2, 3109.5, share=False)
    ('+1,790', '+480', '+3,110')
    >>> amounts(-0.0562, -0.0811, 0.0002, share=True)
    ('-5.6', '-8.1', '0.0')
    """
    factor = 100 if share else 1
    width = factor * (high - low) or abs(factor * effect) or 1.0
    places = 1 - math.floor(math.log10(width / 3))
    places = min(max(places, 0), 1) if share and width > 0.5 else places

    def written(value: float) -> str:
        rounded = round(factor * value, places)
        if not -9 <= places <= 8:
            return f"{rounded:+.3g}"
        return f"{rounded:+,.{max(places, 0)}f}" if rounded else f"{0:.{max(places, 0)}f}"

    return written(effect), written(low), written(high)


def sizes(effect: str, low: str, high: str) -> tuple[str, str, str]:
    """Those `amounts` without their signs, for a sentence whose verb gives the sign.

    >>> sizes("-5.6", "-8.1", "-3.0")
    ('5.6', '3.0', '8.1')
    """
    near, far = (high, low) if low.startswith("-") else (low, high)
    return effect.lstrip("+-"), near.lstrip("+-"), far.lstrip("+-")


def unit_of(label: str | None) -> str:
    """What follows an effect on the share of `label`, or on a mean."""
    return "" if label is None else " points"
