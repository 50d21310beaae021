"""The traits of real tables that a simulation can have, and the columns that get each."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from nogam.errors import InputError, check_choice
from nogam.model.design import Kind

TRAITS = {
    "kinds": "Half the columns are yes/no, categories, ratings or counts.",
    "uneven": "The size of the noise varies up to sixfold with the causes.",
    "multiplicative": "Gamma noise multiplies each number instead of adding to it.",
    "floored": "Half the columns stop at zero, where 15 to 50% of their values lie.",
    "capped": "Half the columns stop at a ceiling, where 10 to 30% of their values lie.",
    "distorted": "Each number is seen through an exponential, a sigmoid, a cubic or its ranks.",
    "rounded": "Each number is rounded, and heaps at every fifth step.",
    "gaps": "20% of cells are missing, more often where another column is high.",
    "mismeasured": "Half the columns are measured with an error that their effects never feel.",
    "feedback": "One effect in five acts back on its cause.",
    "selection": "Only the half of the rows that are high in two columns is recorded.",
    "unequal": "The causes act on some rows far more than on others, so the noise changes shape.",
    "weak": "Effects differ up to sixfold in size, and the noise outweighs most of them.",
    "tight": "The causes leave little to the noise, so a column nearly copies its neighbours.",
    "trend": "The rows are hours, and every column drifts over time.",
    "season": "The rows are hours, and every column has a daily and a weekly cycle.",
}
TRAIT_TITLES = {name: name.title() for name in TRAITS} | {
    "kinds": "Labels and counts",
    "uneven": "Uneven noise",
    "multiplicative": "Multiplied noise",
    "floored": "Floors",
    "capped": "Ceilings",
    "distorted": "Distorted scales",
    "rounded": "Rounding",
    "mismeasured": "Measurement error",
    "unequal": "Unequal responses",
    "weak": "Weak effects",
    "tight": "Little noise",
    "season": "Seasons",
}
LABELS = {"binary": ("no", "yes"), "category": ("pine", "ash", "oak", "elm")}

_MIXED: tuple[Kind, ...] = ("binary", "category", "count", "ordered", "binary")
_ON_ALL = {"unequal", "weak", "tight", "trend", "season"}
_ON_HALF = ("floored", "capped", "mismeasured")
_ON_NUMBERS = ("uneven", "multiplicative", "distorted", "rounded")


@dataclass
class ColumnSpec:
    """One column's kind, and the traits that fall on it."""

    kind: Kind = "number"
    traits: set[str] = field(default_factory=set)


def check_traits(traits: str | Iterable[str]) -> set[str]:
    """The traits as a set. One name may stand alone."""
    if not isinstance(traits, Iterable):
        raise InputError(f"traits is {traits!r}. Give a list of names from: {', '.join(TRAITS)}.")
    names = [traits] if isinstance(traits, str) else list(traits)
    for name in names:
        check_choice("trait", name, TRAITS)
    return set(names)


def plan_columns(nodes: int, traits: set[str], rng: np.random.Generator) -> list[ColumnSpec]:
    """Deal the traits out. Those of numbers pass over the columns of other kinds."""
    plans = [ColumnSpec(traits=traits & _ON_ALL) for _ in range(nodes)]
    if "kinds" in traits:
        for turn, column in enumerate(rng.permutation(nodes)[: (nodes + 1) // 2]):
            plans[column].kind = _MIXED[turn % len(_MIXED)]
    numbers = [plan for plan in plans if plan.kind == "number"]
    for plan in numbers:
        plan.traits |= traits.intersection(_ON_NUMBERS)
    for trait in _ON_HALF:
        if trait in traits:
            for index in rng.permutation(len(numbers))[: (len(numbers) + 1) // 2]:
                numbers[index].traits.add(trait)
    return plans
