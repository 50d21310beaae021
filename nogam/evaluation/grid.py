"""The runs of a benchmark: which method, on which data."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import networkx as nx

from nogam.errors import InputError, check_choice, check_whole
from nogam.evaluation.contenders import TITLES, WITHOUT_ORDER
from nogam.simulation import GRAPHS, MECHANISMS, NOISES, TRAITS, UNITS
from nogam.tables import Prepared

# No method or check was tuned on a seed from here up.
FIRST_SEED = 100
PLAIN = "none"  # the trait of a simulation without any

_FEWEST_ROWS = 20
_COUNTED = ("hidden", "subjects", "lags")


@dataclass(frozen=True, eq=False)
class Known:
    """A table and its true graph."""

    table: Prepared
    truth: nx.DiGraph

    def fingerprint(self) -> str:
        """Changes with the values and the edges, so that a changed file is run afresh."""
        digest = hashlib.sha256(self.table.data.to_numpy().astype("<f8").tobytes())
        digest.update(repr((list(self.table.data.columns), sorted(self.truth.edges))).encode())
        if (design := self.table.design).group or design.time:
            digest.update(repr((design.group, design.time)).encode())
        return digest.hexdigest()[:8]


@dataclass(frozen=True)
class Run:
    """One method on one data set. `density` is edges a node; `prune` False scores the order alone.

    `data` is "simulated", or with traits such as "simulated:kinds+hidden=3". A run on a real table
    names it there, and leaves the simulator's settings blank.
    """

    data: str
    graph: str
    nodes: int
    density: float
    mechanism: str
    noise: str
    rows: int
    units: str
    seed: int
    method: str
    prune: bool
    known: Known | None = field(default=None, compare=False, repr=False)

    @property
    def edges(self) -> int:
        """The number of true edges."""
        return round(self.density * self.nodes)

    @property
    def trait(self) -> str | None:
        """The traits as `simulated_grid` takes them. None for a real table."""
        source, _, trait = self.data.partition(":")
        return (trait or PLAIN) if source == "simulated" else None


def trait_settings(trait: str) -> dict[str, Any]:
    """The arguments of `simulate` for traits that are joined by "+".

    >>> trait_settings("kinds+gaps+hidden=3")
    {'traits': ['kinds', 'gaps'], 'hidden': 3}
    """
    settings: dict[str, Any] = {"traits": []}
    for part in [] if trait == PLAIN else trait.split("+"):
        name, _, count = part.partition("=")
        if name in _COUNTED and count.isdecimal():
            settings[name] = int(count)
        elif part in TRAITS:
            settings["traits"].append(part)
        else:
            raise InputError(
                f"Unknown trait {part!r}. Choose {PLAIN}, or join any of these with '+': "
                f"{', '.join(TRAITS)}, hidden=3, subjects=100, lags=2."
            )
    return settings


def seed_range(count: int, first: int = FIRST_SEED) -> range:
    """`count` seeds from `first` up."""
    check_whole("seeds", count, least=1)
    check_whole("the first seed", first, least=0)
    return range(first, first + count)


def simulated_grid(
    methods: Sequence[str],
    seeds: Iterable[int],
    *,
    graph: Sequence[str] = ("er",),
    nodes: Sequence[int] = (10,),
    density: Sequence[float] = (1,),
    mechanism: Sequence[str] = ("gp",),
    noise: Sequence[str] = ("normal",),
    rows: Sequence[int] = (1000,),
    units: Sequence[str] = ("raw",),
    trait: Sequence[str] = (PLAIN,),
    prune: bool = True,
) -> list[Run]:
    """Every combination, a seed at a time, so that a benchmark cut short is still balanced.

    >>> len(simulated_grid(["robust", "cam"], range(3), density=[1, 4]))
    12
    """
    _check_methods(methods, prune)
    for name, values, choices in (
        ("graph", graph, GRAPHS),
        ("mechanism", mechanism, MECHANISMS),
        ("noise", noise, NOISES),
        ("units", units, UNITS),
    ):
        for value in values:
            check_choice(name, value, choices)
    for each in trait:
        trait_settings(each)
    for count in rows:
        check_whole("rows", count, least=_FEWEST_ROWS)
    for size, per_node in product(nodes, density):
        check_whole("nodes", size, least=2)
        if not 0 <= per_node <= (size - 1) / 2:
            raise InputError(
                f"{size} nodes have room for 0 to {(size - 1) / 2:g} edges a node, not "
                f"{per_node:g}. Change the density, or the number of nodes."
            )
    sources = ["simulated" if each == PLAIN else f"simulated:{each}" for each in trait]
    cases = product(seeds, sources, graph, nodes, density, mechanism, noise, rows, units, methods)
    runs = (
        Run(data, kind, size, float(per_node), link, family, count, unit, seed, name, prune)
        for seed, data, kind, size, per_node, link, family, count, unit, name in cases
    )
    return list(dict.fromkeys(runs))


def known_grid(
    methods: Sequence[str], seeds: Iterable[int], label: str, known: Known, *, prune: bool = True
) -> list[Run]:
    """Each method on one table. The seeds reach only the methods' own random choices."""
    _check_methods(methods, prune)
    rows, nodes = known.table.data.shape
    density = round(known.truth.number_of_edges() / nodes, 4)
    return [
        Run(label, "", nodes, density, "", "", rows, "", seed, method, prune, known)
        for seed, method in product(seeds, dict.fromkeys(methods))
    ]


def _check_methods(methods: Sequence[str], prune: bool) -> None:
    for method in methods:
        check_choice("method", method, TITLES)
        if not prune and method in WITHOUT_ORDER:
            raise InputError(f"'{method}' has no order to score. Leave it out, or score graphs.")
