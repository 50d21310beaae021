"""The order that the user gave, as bands across a drawing from the earliest down."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

Tiers = Sequence[Collection[str]]  # as in Knowledge.tiers

HEAD, FOOT = 20.0, 10.0  # above and below a band's boxes; together less than the gap between layers


@dataclass(frozen=True)
class Band:
    """A strip across the drawing that holds one tier's boxes, and no other tier's."""

    label: str
    top: float
    bottom: float
    members: tuple[str, ...]


def tier_numbers(names: Collection[str], tiers: Tiers) -> dict[str, int]:
    """The tier of each name that has one. Empty if they are all in one, which orders nothing."""
    tier_of = {name: at for at, tier in enumerate(tiers) for name in tier if name in names}
    return tier_of if len(set(tier_of.values())) > 1 else {}


def precedence(tier_of: Mapping[str, int]) -> nx.DiGraph:
    """A graph with a path from each name to every name of a later tier."""
    order = nx.DiGraph()
    for name, tier in tier_of.items():
        order.add_edges_from([(("start", tier), name), (name, ("end", tier))])
    for earlier, later in pairwise(sorted(set(tier_of.values()))):
        order.add_edge(("end", earlier), ("start", later))
    return order


def bands_round(extents: Mapping[str, tuple[float, float]], tiers: Tiers) -> tuple[Band, ...]:
    """A numbered band for each tier that has boxes, given each box's top and bottom."""
    ends = {0: " · earliest", len(tiers) - 1: " · latest"}
    tier_of, bands = tier_numbers(extents, tiers), []
    for tier in sorted(set(tier_of.values())):
        members = tuple(name for name in extents if tier_of.get(name) == tier)
        top = min(extents[name][0] for name in members)
        bottom = max(extents[name][1] for name in members)
        # A taller box of no tier may share a layer with these.
        beside = [(high, low) for high, low in extents.values() if high < bottom and low > top]
        tops, bottoms = zip(*beside, strict=True)
        label = f"{tier + 1}{ends.get(tier, '')}"
        bands.append(Band(label, min(tops) - HEAD, max(bottoms) + FOOT, members))
    return tuple(bands)
