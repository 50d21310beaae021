"""What a what-if asks: which variables change, how, and in which rows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from nogam.wording import joined

Value = float | str
Condition = tuple[float | str | None, ...]  # labels, or the least and the greatest number


@dataclass(frozen=True)
class Scenario:
    """Changes made together. Its fields are the keywords of `Effects.what_if`.

    Attributes:
        to: name -> the value or label that every row gets.
        shift: name -> the amount added to each row's own value.
        percent: name -> the percentage added to it.
        where: the segment. Name -> its labels, or its least and greatest value (None is open).

    >>> print(Scenario(to={"plan": "pro"}, percent={"price": -10}, where={"age": (30, None)}))
    plan is pro and price falls by 10%, where age is at least 30
    """

    to: dict[str, Value] = field(default_factory=dict)
    shift: dict[str, float] = field(default_factory=dict)
    percent: dict[str, float] = field(default_factory=dict)
    where: dict[str, Condition] = field(default_factory=dict)

    @property
    def changed(self) -> tuple[str, ...]:
        """The variables that it changes."""
        return (*self.to, *self.shift, *self.percent)

    def only(self, name: str) -> Scenario:
        """The change of one variable alone, in the same rows."""
        to, shift, percent = (
            {name: part[name]} if name in part else {}
            for part in (self.to, self.shift, self.percent)
        )
        return Scenario(to, shift, percent, self.where)  # type: ignore[arg-type]

    def __str__(self) -> str:
        changes = [f"{name} is {shown(value)}" for name, value in self.to.items()]
        for amounts, unit in ((self.shift, ""), (self.percent, "%")):
            changes += [
                f"{name} {'falls' if by < 0 else 'rises'} by {shown(abs(by))}{unit}"
                for name, by in amounts.items()
            ]
        segment = [f"{name} is {_condition(values)}" for name, values in self.where.items()]
        return ", where ".join(joined(part, most=20) for part in (changes, segment) if part)


def shown(value: Value, figures: int = 4) -> str:
    """A label as it is, and a number to so many figures, though with all its whole digits.

    >>> shown(2019.0), shown(0.012345, 2), shown(123456.7), shown(3e-9)
    ('2019', '0.012', '123,457', '3e-09')
    """
    if isinstance(value, str):
        return value
    if not 1e-5 <= abs(value) < 1e12:
        return f"{value + 0:.{figures}g}"
    if abs(value) >= 10 ** (figures - 1):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.0f}"
    return np.format_float_positional(value, figures, fractional=False, trim="-")


def _condition(values: Condition) -> str:
    words = [shown(value) for value in values if value is not None]
    if len(values) != 2 or isinstance(values[0], str):
        return " or ".join(words)
    if len(words) == 2:
        return words[0] if values[0] == values[1] else f"from {words[0]} to {words[1]}"
    return f"at {'most' if values[0] is None else 'least'} {words[0]}" if words else "anything"
