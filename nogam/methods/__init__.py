"""What `discover` hands to a method, and what it gets back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nogam.model.constraints import Constraints
from nogam.model.design import Design, Kind
from nogam.model.local_scores import Memory
from nogam.numerics import Array
from nogam.numerics.threads import Spread
from nogam.progress import Move, ProgressCallback, Step


@dataclass(frozen=True, eq=False)
class Problem:
    """A clean table to find the graph of. Nodes are column positions.

    Attributes:
        values: (rows, nodes), with no column constant. NaN only if the method takes categories.
        prune: False asks for the order alone.
        spread: maps a function over items on the run's threads, keeping their order.
        kinds, design: what the family model needs to know of the columns and the rows.
        memory: the cached local scores and leaf predictions. A run adds to it.
    """

    values: Array
    names: list[str]
    constraints: Constraints
    prune: bool
    seed: int
    report: ProgressCallback
    spread: Spread
    kinds: Sequence[Kind] = ()
    design: Design = field(default_factory=Design)
    memory: Memory = field(default_factory=dict)
    workers: int = 1


@dataclass(frozen=True, eq=False)
class Found:
    """A method's answer.

    Attributes:
        order: causes first.
        edges: (cause, effect) -> strength. None when only the order was asked for.
        undecided: the edges whose direction the method left open.
        start: the order before the moves.
    """

    order: list[int]
    edges: dict[tuple[int, int], float] | None
    steps: list[Step] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    undecided: frozenset[tuple[int, int]] = frozenset()
    start: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    """A way to find a graph. `discover` refuses whatever it does not list here.

    Attributes:
        run: called as run(problem, **options).
        options: its options, with their defaults.
        max_rows: above this it is given a seeded sample.
        takes_knowledge, takes_categories, takes_interventions: whether it honours them.
    """

    run: Callable[..., Found]
    options: Mapping[str, Any]
    max_rows: int
    takes_knowledge: bool = True
    takes_categories: bool = False
    takes_interventions: bool = False
