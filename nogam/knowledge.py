"""What the user knows before the run, checked for contradictions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral
from typing import Any

import networkx as nx

from nogam.errors import InputError
from nogam.wording import joined, quoted

Pair = tuple[str, str]


@dataclass(frozen=True, init=False)
class Knowledge:
    """Background knowledge about a table's causal graph, by column name.

    It steers the order as well as the choice of edges, and holds in the final graph. It is an
    immutable value, and each argument is kept as a tuple in the attribute of the same name.

    Args:
        tiers: groups of columns, earliest first. A later one cannot cause an earlier one, directly
            or through others. Within a tier the data decide. A column in no tier may stand
            anywhere before the outcome. The outcome may cause the columns of a later tier than
            its own, and no others.
        required: (cause, effect) edges that must be drawn, however weak.
        forbidden: (cause, effect) edges that must not be drawn. The reverse edge still may be,
            and so may a path through other columns.
        unlinked: pairs with no edge either way.
        no_edges_within: the tiers, counted from 0, whose members have no edges among them.
        suggested: the columns whose tier is a suggestion that the user accepted, and not their own
            statement. It changes no graph, and two Knowledges are equal whatever it holds.
            A name that is in no tier is not kept.

    Raises:
        InputError: for an argument of the wrong shape, a column in two tiers, or required edges
            that form a cycle or go against the rest.

    >>> Knowledge(tiers=[["a"], ["b", "c"]], required=[("a", "b")]).names
    ('a', 'b', 'c')
    """

    tiers: tuple[tuple[str, ...], ...]
    required: tuple[Pair, ...]
    forbidden: tuple[Pair, ...]
    unlinked: tuple[Pair, ...]
    no_edges_within: tuple[int, ...]
    suggested: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        tiers: Iterable[Iterable[str]] = (),
        required: Iterable[Sequence[str]] = (),
        forbidden: Iterable[Sequence[str]] = (),
        *,
        unlinked: Iterable[Sequence[str]] = (),
        no_edges_within: Iterable[int] = (),
        suggested: Iterable[str] = (),
    ) -> None:
        groups = tuple(
            tuple(dict.fromkeys(map(_name, _items(tier, "A tier", "['a', 'b']"))))
            for tier in _items(tiers, "tiers", "[['a'], ['b', 'c']]")
        )
        object.__setattr__(self, "tiers", groups)
        object.__setattr__(self, "required", _pairs(required, "required"))
        object.__setattr__(self, "forbidden", _pairs(forbidden, "forbidden"))
        object.__setattr__(self, "unlinked", _pairs(unlinked, "unlinked"))
        object.__setattr__(self, "no_edges_within", _tier_positions(no_edges_within, len(groups)))
        marked = set(map(_name, _items(suggested, "suggested", "['a', 'b']")))
        placed = tuple(name for tier in groups for name in tier if name in marked)
        object.__setattr__(self, "suggested", placed)
        _refuse_contradictions(self)

    @property
    def names(self) -> tuple[str, ...]:
        """Every column that is mentioned."""
        groups = (*self.tiers, *self.required, *self.forbidden, *self.unlinked)
        return tuple(dict.fromkeys(name for group in groups for name in group))

    def after(self, name: str | None) -> tuple[str, ...]:
        """The columns of the tiers that follow `name`'s. There are none if it is in no tier."""
        for level, members in enumerate(self.tiers):
            if name in members:
                return tuple(later for tier in self.tiers[level + 1 :] for later in tier)
        return ()

    def __bool__(self) -> bool:
        return bool(self.names)


def _items(value: Any, what: str, example: str) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} is {quoted(value)}. Give a list, such as {example}.")
    return sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)


def _name(value: object) -> str:
    if not isinstance(value, str | Integral):
        raise InputError(f"The knowledge holds {quoted(value)} where a column's name belongs.")
    return str(value)


def _pairs(value: object, what: str) -> tuple[Pair, ...]:
    pairs = []
    for entry in _items(value, what, "[('a', 'b')]"):
        ends = _items(entry, f"An entry of {what}", "[('a', 'b')] for the one edge from a to b")
        if len(ends) != 2:
            raise InputError(f"An entry of {what} is {quoted(entry)}. Give two column names.")
        cause, effect = map(_name, ends)
        if cause == effect:
            raise InputError(
                f"The {what} edge {arrow(cause, effect)} joins a column to itself. Remove it."
            )
        pairs.append((cause, effect))
    return tuple(dict.fromkeys(pairs))


def _tier_positions(value: object, tiers: int) -> tuple[int, ...]:
    positions = _items(value, "no_edges_within", "[0] for the first tier")
    for position in positions:
        if isinstance(position, bool) or position not in range(tiers):
            raise InputError(
                f"no_edges_within holds {position!r}, and there are {tiers} tiers. "
                "Give positions of tiers, counted from 0."
            )
    return tuple(sorted(set(map(int, positions))))


def arrow(*names: str) -> str:
    """An edge or a path as messages write it."""
    return " -> ".join(map(quoted, names))


def _refuse_contradictions(knowledge: Knowledge) -> None:
    tier: dict[str, int] = {}
    for level, members in enumerate(knowledge.tiers):
        for name in members:
            if tier.setdefault(name, level) != level:
                raise InputError(
                    f"{quoted(name)} is in tier {tier[name] + 1} and in tier {level + 1}. "
                    "Keep it in one."
                )
    forbidden = set(knowledge.forbidden)
    unlinked = set(map(frozenset, knowledge.unlinked))
    for cause, effect in knowledge.required:
        if (cause, effect) in forbidden:
            clash = "it is also forbidden"
        elif frozenset((cause, effect)) in unlinked:
            clash = "that pair is to have no edge either way"
        elif tier.get(cause) in knowledge.no_edges_within and tier[cause] == tier.get(effect):
            clash = f"tier {tier[cause] + 1} is to have no edges within it"
        else:
            continue
        raise InputError(
            f"The edge {arrow(cause, effect)} is required, but {clash}. Remove one of the two."
        )
    graph = nx.DiGraph(knowledge.required)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = joined((arrow(*edge) for edge in nx.find_cycle(graph)), most=20)
        raise InputError(f"The required edges {cycle} form a cycle. Remove one of them.")
    for cause in (name for name in graph if name in tier):
        for effect, path in nx.single_source_shortest_path(graph, cause).items():
            if tier.get(effect, tier[cause]) < tier[cause]:
                chain = joined((arrow(*edge) for edge in pairwise(path)), most=20)
                raise InputError(
                    f"Requiring {chain} makes {quoted(cause)} of tier {tier[cause] + 1} a cause "
                    f"of {quoted(effect)} of the earlier tier {tier[effect] + 1}. "
                    "Remove an edge or change the tiers."
                )
