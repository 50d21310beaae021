"""A scenario checked against the table: its values, and the rows of its segment."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from nogam.errors import InputError
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.scenarios import Condition, Scenario, Value
from nogam.numerics import Array, Mask
from nogam.wording import quoted

_FARTHEST = 1e6  # times the observed range


def checked(model: CausalModel, asked: Scenario) -> Scenario:
    """`asked` with floats for numbers, and names and labels as the table spells them."""
    parts: dict[str, Any] = {}
    readers = {"to": _value, "shift": _shift, "percent": _percent, "where": _condition}
    for part, read in readers.items():
        given = getattr(asked, part)
        parts[part] = {model.known(name): read(model, str(name), v) for name, v in given.items()}
    scenario = Scenario(**parts)
    if not scenario.changed:
        raise InputError(
            "Nothing is changed. Give a variable and a value, a shift or a percentage."
        )
    name, count = Counter(scenario.changed).most_common(1)[0]
    if count > 1:
        raise InputError(f"{quoted(name)} is changed in two ways. Choose one.")
    return scenario


def conditions(model: CausalModel, where: Mapping[str, Any]) -> dict[str, Condition]:
    """A segment's conditions, with names and labels as the table spells them."""
    return {model.known(name): _condition(model, str(name), each) for name, each in where.items()}


def setting(model: CausalModel, name: str, value: object) -> float:
    """A label, or a number in the table's units, as the model holds it."""
    if model.labels(name):
        return float(model.position(name, value))
    number = float(_value(model, name, value))
    return math.log(number) if name in model.result.logged else number


def segment_mask(model: CausalModel, where: Mapping[str, Condition]) -> Mask:
    """The rows that meet every condition. A gap meets none."""
    inside = np.ones(len(model.every_row), dtype=bool)
    for name, wanted in where.items():
        values = model.in_units(name, model.columns[name])
        if model.labels(name):
            inside &= np.isin(values, [model.position(name, label) for label in wanted])
        else:
            low, high = (
                sign * math.inf if end is None else float(end) + sign * 1e-12 * abs(float(end))
                for sign, end in zip((-1, 1), wanted, strict=True)
            )
            inside &= (low <= values) & (values <= high)
    if not inside.any():
        raise InputError(f"None of the {len(inside):,} fitted rows is in that segment. Widen it.")
    return inside


def applied(model: CausalModel, scenario: Scenario, name: str, values: Array) -> Array:
    """The model's `values` of a column, after whatever the scenario does to it."""
    labels, logged = model.labels(name), name in model.result.logged
    if name in scenario.to:
        value = scenario.to[name]
        changed = np.full(len(values), model.position(name, value) if labels else float(value))
    elif name in scenario.changed:
        changed = model.in_units(name, values) * (1 + scenario.percent.get(name, 0) / 100)
        changed += scenario.shift.get(name, 0)
    else:
        return values
    if logged and changed.min() <= 0:
        raise InputError(
            f"{quoted(name)} was analysed as a logarithm, and this change takes it to 0 or below. "
            "Give a percentage above -100 instead."
        )
    return np.log(changed) if logged else changed.clip(0, len(labels) - 1.0) if labels else changed


def unusable(model: CausalModel, name: str, value: object) -> InputError:
    low, high = model.range(name)
    kind = "a positive number" if name in model.result.logged else "a number"
    return InputError(
        f"{quoted(name)} cannot be set to {quoted(value)}. Give {kind} in or near "
        f"its observed range, {low:.6g} to {high:.6g}."
    )


def _number(value: object) -> float:
    try:
        return float(value) if isinstance(value, str | Real) else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _value(model: CausalModel, name: str, value: object) -> Value:
    if labels := model.labels(name):
        return labels[model.position(name, value)]
    number, (low, high) = _number(value), model.range(name)
    if not abs(number - low) <= _FARTHEST * (high - low) or (
        name in model.result.logged and number <= 0
    ):
        raise unusable(model, name, value)
    return number


def _shift(model: CausalModel, name: str, amount: object) -> float:
    number, (low, high) = _number(amount), model.range(name)
    if model.is_categorical(name) or (model.labels(name) and not number.is_integer()):
        steps = "" if model.is_categorical(name) else ", or shift it by whole steps"
        raise InputError(f"{quoted(name)} has labels. Set it to one of them{steps}.")
    if not abs(number) <= _FARTHEST * (high - low):
        raise InputError(
            f"{quoted(name)} cannot be shifted by {quoted(amount)}. Give a number of the size of "
            f"its observed range, {low:.6g} to {high:.6g}."
        )
    return number


def _percent(model: CausalModel, name: str, amount: object) -> float:
    if model.labels(name):
        raise InputError(f"{quoted(name)} has labels, and no percentage. Set it to one of them.")
    if not abs(number := _number(amount)) <= _FARTHEST:
        raise InputError(
            f"{quoted(name)} cannot change by {quoted(amount)} percent. Give a number such as -10."
        )
    return number


def _condition(model: CausalModel, name: str, wanted: Any) -> Condition:
    values = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else [*wanted]
    if labels := model.labels(name):
        return tuple(dict.fromkeys(labels[model.position(name, each)] for each in values))
    if len(values) == 1:
        values.append(values[0])
    ends = [None if each is None else _number(each) for each in values]
    if len(ends) != 2 or any(end is not None and math.isnan(end) for end in ends):
        raise InputError(
            f"{quoted(name)} holds numbers, and its segment is {quoted(wanted)}. Give one number, "
            "or the least and the greatest."
        )
    return tuple(None if end is None or math.isinf(end) else end for end in ends)
