"""What the user knows before the run, checked and turned into constraints."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nogam.errors import InputError
from nogam.model.constraints import Constraints
from nogam.wording import joined, listed, quoted, suggestion

if TYPE_CHECKING:
    from nogam.numerics import Mask
    from nogam.result import Result
    from nogam.tables import Prepared

Pair = tuple[str, str]


@dataclass(frozen=True, init=False)
class Knowledge:
    """Prior knowledge, by column name. One that contradicts itself raises InputError.

    Attributes:
        tiers: groups of columns, earliest first. A later one cannot cause an earlier one. A
            column in no tier may stand anywhere.
        required: (cause, effect) edges that must be drawn.
        forbidden: (cause, effect) edges that must not be drawn. The reverse edge still may be.
        unlinked: pairs with no edge either way.
        no_edges_within: the tiers, counted from 0, whose members have no edges among them.

    >>> Knowledge(tiers=[["a"], ["b", "c"]], required=[("a", "b")]).names
    ('a', 'b', 'c')
    """

    tiers: tuple[tuple[str, ...], ...]
    required: tuple[Pair, ...]
    forbidden: tuple[Pair, ...]
    unlinked: tuple[Pair, ...]
    no_edges_within: tuple[int, ...]

    def __init__(
        self,
        tiers: Iterable[Iterable[str]] = (),
        required: Iterable[Sequence[str]] = (),
        forbidden: Iterable[Sequence[str]] = (),
        *,
        unlinked: Iterable[Sequence[str]] = (),
        no_edges_within: Iterable[int] = (),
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
        _refuse_contradictions(self)

    @property
    def names(self) -> tuple[str, ...]:
        """Every column that is mentioned."""
        groups = (*self.tiers, *self.required, *self.forbidden, *self.unlinked)
        return tuple(dict.fromkeys(name for group in groups for name in group))

    def __bool__(self) -> bool:
        return bool(self.names)


def constraints_of(
    table: Prepared | Result, knowledge: Knowledge | None, names: Sequence[str] | None = None
) -> Constraints:
    """All that restricts a table's graph, as masks over its columns or over `names`.

    A lagged column comes first and has no causes. A cause-only one comes next, and only its own
    past may cause it. The outcome comes last, and its past causes nothing else. A derived column
    has an edge from each of its sources, unless the knowledge says otherwise. What is said of a
    column that is left out has no edge to act on, unless it requires one, which is refused.
    """
    knowledge = Knowledge() if knowledge is None else knowledge
    _refuse_mismatch(knowledge, table)
    columns, lagged = list(table.data.columns), table.design.lagged
    position = {name: index for index, name in enumerate(columns)}

    def mask(pairs: Iterable[Pair]) -> Mask:
        matrix = np.zeros((len(columns), len(columns)), dtype=bool)
        for cause, effect in pairs:
            if cause in position and effect in position:
                matrix[position[cause], position[effect]] = True
        return matrix

    def among(chosen: Container[str | None]) -> Mask:
        return np.array([name in chosen for name in columns])

    tier = np.full(len(columns), np.nan)  # NaN is neither before nor after anything
    for level, members in enumerate(knowledge.tiers):
        tier[among(members)] = level
    required = mask(knowledge.required)
    before = required | (tier[:, None] < tier)
    for middle in np.flatnonzero(before.any(axis=0) & before.any(axis=1)):
        before |= before[:, [middle]] & before[middle]
    unlinked = mask(knowledge.unlinked)
    unlinked |= (tier[:, None] == tier) & np.isin(tier, knowledge.no_edges_within)
    barred = before.T | mask(knowledge.forbidden) | unlinked | unlinked.T

    past, roots, last = among(lagged), among(table.cause_only), among([table.outcome])
    formulas = mask((source, name) for name, each in table.derived.items() for source in each)
    barred |= formulas.T & ~before
    barred[np.ix_(~past, roots)] = barred[last] = True
    np.fill_diagonal(barred, False)
    for name, (variable, _) in lagged.items():  # what a variable cannot cause, its past cannot
        if variable in position:
            barred[position[name]] |= barred[position[variable]]
    barred[:, past] = True
    stage = np.select([past, roots, last], [0, 1, 3], 2)
    before = (stage[:, None] < stage) | (before & (stage[:, None] == 2) & (stage == 2))

    for source, name in np.argwhere(formulas):
        if stage[source] == stage[name] == 2 and not before[name, source]:
            earlier, later = before[:, source].copy(), before[name].copy()
            earlier[source] = later[name] = True
            before |= np.outer(earlier, later)
    allowed = ~(barred | before.T | np.eye(len(columns), dtype=bool)) | required
    required |= formulas & before & allowed
    constraints = Constraints(before=before, allowed=allowed, required=required)
    return constraints if names is None else constraints.subset([position[n] for n in names])


def knowledge_notes(knowledge: Knowledge | None, left_out: Mapping[str, str]) -> list[str]:
    """A note on what the knowledge says in vain, of columns that are not analysed."""
    idle = [name for name in knowledge.names if name in left_out] if knowledge else []
    if not idle:
        return []
    return [f"The knowledge about {listed(idle)} has no effect: left out of the analysis."]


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
                f"The {what} edge {_arrow(cause, effect)} joins a column to itself. Remove it."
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


def _arrow(*names: str) -> str:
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
            f"The edge {_arrow(cause, effect)} is required, but {clash}. Remove one of the two."
        )
    graph = nx.DiGraph(knowledge.required)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = joined((_arrow(*edge) for edge in nx.find_cycle(graph)), most=20)
        raise InputError(f"The required edges {cycle} form a cycle. Remove one of them.")
    for cause in (name for name in graph if name in tier):
        for effect, path in nx.single_source_shortest_path(graph, cause).items():
            if tier.get(effect, tier[cause]) < tier[cause]:
                chain = joined((_arrow(*edge) for edge in pairwise(path)), most=20)
                raise InputError(
                    f"Requiring {chain} makes {quoted(cause)} of tier {tier[cause] + 1} a cause "
                    f"of {quoted(effect)} of the earlier tier {tier[effect] + 1}. "
                    "Remove an edge or change the tiers."
                )


def _refuse_mismatch(knowledge: Knowledge, table: Prepared | Result) -> None:
    if not isinstance(knowledge, Knowledge):
        raise InputError(
            f"knowledge is a {type(knowledge).__name__}. Give a nogam.Knowledge, or leave it out."
        )
    left_out = table.left_out
    known = dict.fromkeys([*table.data.columns, *left_out])
    edges = (*knowledge.required, *knowledge.forbidden, *knowledge.unlinked)
    faults = []
    for name in [name for name in knowledge.names if name not in known][:5]:
        place = next((f"the edge {_arrow(*edge)}" for edge in edges if name in edge), "a tier")
        faults.append(
            f"The knowledge names {quoted(name)} in {place}, but there is no such column. "
            + suggestion(name, known)
        )
    if faults:
        raise InputError(" ".join(faults))
    for cause, effect in knowledge.required:
        for name in (cause, effect):
            if name in left_out:
                raise InputError(
                    f"The edge {_arrow(cause, effect)} is required, but {quoted(name)} is left "
                    f"out ({left_out[name]}). Bring the column in or remove the edge."
                )
        variable = table.design.lagged.get(cause, (cause, 0))[0]
        if effect in table.design.lagged:
            clash = f"{quoted(effect)} lies in the past, and gets no causes"
        elif effect in table.cause_only and variable != effect:
            clash = f"{quoted(effect)} is a cause only"
        elif variable == table.outcome != effect:
            clash = f"{quoted(variable)} is the outcome, which causes nothing"
        else:
            continue
        raise InputError(
            f"The edge {_arrow(cause, effect)} is required, but {clash}. Remove one of the two."
        )
