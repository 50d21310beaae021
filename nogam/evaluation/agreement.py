"""Run several methods on one table, and find where they agree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean

import networkx as nx
import pandas as pd

from nogam.errors import InputError, check_choice
from nogam.evaluation.contenders import METHODS, TITLES, Outcome, run_contender
from nogam.evaluation.metrics import Edge, compare
from nogam.knowledge import Knowledge
from nogam.result import Progress, ProgressCallback
from nogam.tables import Prepared

ALONG, AGAINST, UNDIRECTED = "→", "←", "—"


@dataclass(frozen=True, eq=False)
class Agreement:
    """What each method found over `names`, and the reason of each that `refused` the table."""

    names: list[str]
    outcomes: dict[str, Outcome]
    refused: dict[str, str]

    def votes(self) -> Counter[Edge]:
        """How many methods drew each arrow. An undirected edge is a vote for neither direction."""
        return Counter(edge for each in self.outcomes.values() for edge in _directed(each.graph))

    def graph(self, least: int) -> nx.DiGraph:
        """The arrows that `least` methods or more drew, with their mean strengths.

        They go in from the most voted down. One that would close a cycle stays out, and is
        listed in `graph.graph["left_out"]`.
        """
        graph = nx.DiGraph(left_out=[])
        graph.add_nodes_from(self.names)
        graphs = [each.graph for each in self.outcomes.values()]
        for edge, votes in self.votes().most_common():
            if votes < least:
                break
            if nx.has_path(graph, *edge[::-1]):
                graph.graph["left_out"].append(edge)
            else:
                strengths = [
                    each.edges[edge]["strength"] for each in graphs if each.has_edge(*edge)
                ]
                graph.add_edge(*edge, strength=fmean(strengths))
        return graph

    def pair_table(self) -> pd.DataFrame:
        """A row for each pair that some method links, turned its commoner way, by votes."""
        votes = self.votes()
        pairs: dict[frozenset[str], Edge] = {}
        for edge in [*dict(votes.most_common()), *self._all_edges()]:
            pairs.setdefault(frozenset(edge), edge)
        rows = [
            [*edge, votes[edge], *(_mark(each.graph, edge) for each in self.outcomes.values())]
            for edge in pairs.values()
        ]
        titles = [TITLES[method] for method in self.outcomes]
        return pd.DataFrame(rows, columns=["From", "To", "Agree", *titles])

    def overlap(self) -> pd.DataFrame:
        """For each two methods, the arrows that both drew. The diagonal counts a method's own."""
        arrows = {TITLES[name]: set(_directed(each.graph)) for name, each in self.outcomes.items()}
        shared = [[len(one & other) for other in arrows.values()] for one in arrows.values()]
        return pd.DataFrame(shared, index=list(arrows), columns=list(arrows))

    def method_table(self, truth: nx.DiGraph | None = None) -> pd.DataFrame:
        """Each method's edges and time, and its scores if the `truth` is known."""
        rows = []
        for method, outcome in self.outcomes.items():
            row = {"Method": TITLES[method], "Edges": outcome.graph.number_of_edges()}
            if truth is not None:
                scores = compare(outcome.graph, truth)
                row |= {"SHD": scores.shd, "SID": scores.sid, "F1": round(scores.f1, 2)}
            rows.append(row | {"CPU s": round(outcome.seconds, 1)})
        return pd.DataFrame(rows)

    def notes(self) -> dict[str, list[str]]:
        """Each note, with the methods that gave it."""
        notes: dict[str, list[str]] = {}
        for method, outcome in self.outcomes.items():
            for note in outcome.notes:
                notes.setdefault(note, []).append(TITLES[method])
        return notes

    def _all_edges(self) -> list[Edge]:
        return [edge for each in self.outcomes.values() for edge in each.graph.edges]


def agreement(
    table: Prepared,
    methods: Sequence[str],
    knowledge: Knowledge | None = None,
    progress: ProgressCallback | None = None,
) -> Agreement:
    """Run each of `methods` with its defaults. A refusal by one does not stop the rest."""
    for method in methods:
        check_choice("method", method, METHODS)

    def report(place: int, update: Progress) -> None:
        if progress is not None:
            fraction = (place + update.fraction) / len(methods)
            progress(Progress(fraction, f"{TITLES[methods[place]]}: {update.message}"))

    outcomes, refused = {}, {}
    for place, method in enumerate(methods):
        try:
            outcomes[method] = run_contender(
                method, table, 0, knowledge=knowledge, progress=partial(report, place)
            )
        except InputError as error:
            refused[method] = str(error)
    return Agreement(list(table.data.columns), outcomes, refused)


def _directed(graph: nx.DiGraph) -> list[Edge]:
    return [(a, b) for a, b, undecided in graph.edges(data="undecided") if not undecided]


def _mark(graph: nx.DiGraph, edge: Edge) -> str:
    for found, mark in ((edge, ALONG), (edge[::-1], AGAINST)):
        if graph.has_edge(*found):
            return UNDIRECTED if graph.edges[found].get("undecided") else mark
    return ""
