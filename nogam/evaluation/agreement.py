"""Run several methods on one table, and find where they agree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean

import networkx as nx
import pandas as pd

from nogam.checking import check
from nogam.diagnostics.links import link_kind
from nogam.diagnostics.marks import Diagnostics
from nogam.errors import InputError, check_choice
from nogam.evaluation.contenders import METHODS, OUTSIDE, TITLES, Outcome, run_contender
from nogam.evaluation.metrics import Edge, compare
from nogam.knowledge import Knowledge
from nogam.progress import Progress, ProgressCallback
from nogam.tables import Choices, Prepared, prepare

ALONG, AGAINST, UNDIRECTED, HIDDEN, UNUSED = "→", "←", "—", "↔", "n/a"

_UNTOLD = (
    "Could not be told which columns are the outcome, causes only or computed, so ran without."
)


@dataclass(frozen=True, eq=False)
class Agreement:
    """What each method found over `names`, and the reason of each that `refused` the table.

    The methods may have used different columns. `lagged` is that of the table's design.
    """

    names: list[str]
    outcomes: dict[str, Outcome]
    refused: dict[str, str]
    lagged: dict[str, tuple[str, int]] = field(default_factory=dict)

    def votes(self) -> Counter[Edge]:
        """How many methods drew each arrow. A link of another kind votes for neither direction."""
        return Counter(edge for each in self.outcomes.values() for edge in _directed(each.graph))

    def links(self) -> Counter[Edge]:
        """How many methods link each pair, turned its commoner way. The firmest arrow is first."""
        votes, pairs = self.votes(), dict[frozenset[str], Edge]()
        drawn = [edge for each in self.outcomes.values() for edge in each.graph.edges]
        for edge in sorted(drawn, key=lambda edge: -votes[edge]):
            pairs.setdefault(frozenset(edge), edge)
        counts = Counter(pairs[frozenset(edge)] for edge in drawn)
        return Counter({edge: counts[edge] for edge in pairs.values()})

    def graph(self, least: int) -> nx.DiGraph:
        """The links that `least` methods or more found, with their mean strengths.

        A link is an arrow if that many drew it one way, and fewer the other. Otherwise its
        direction is open, as is that of an arrow that would close a cycle of firmer ones. A
        method that left out either column has not found the link.
        """
        votes, graph = self.votes(), nx.empty_graph(self.names, create_using=nx.DiGraph)
        links, graphs = self.links(), [each.graph for each in self.outcomes.values()]
        kept = [edge for edge, count in links.items() if count >= least]
        firm = {edge for edge in kept if votes[edge] >= max(least, votes[edge[::-1]] + 1)}
        for edge in sorted(kept, key=lambda edge: edge not in firm):
            found = [
                each.edges[way]
                for each in graphs
                for way in (edge, edge[::-1])
                if each.has_edge(*way)
            ]
            way = edge[::-1] if nx.has_path(graph, *edge[::-1]) else edge
            hidden = any(marks.get("hidden_cause") for marks in found)
            graph.add_edge(*way, undecided=way not in firm, hidden_cause=hidden)
            if strengths := [marks["strength"] for marks in found if "strength" in marks]:
                graph.edges[way]["strength"] = fmean(strengths)
        return graph

    def pair_table(self) -> pd.DataFrame:
        """A row for each of `links`: how many drew that arrow, and what each method says."""
        votes, outcomes = self.votes(), self.outcomes.values()
        rows = [
            [*edge, votes[edge], *(_mark(each.graph, edge) for each in outcomes), count]
            for edge, count in self.links().most_common()
        ]
        titles = [TITLES[method] for method in self.outcomes]
        return pd.DataFrame(rows, columns=["From", "To", "Agree", *titles, "Link it"])

    def unused(self) -> dict[str, list[str]]:
        """For each method that did not use every column, those that it left out."""
        absent = {
            TITLES[method]: [name for name in self.names if name not in outcome.graph]
            for method, outcome in self.outcomes.items()
        }
        return {title: names for title, names in absent.items() if names}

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
            rows.append(row | {"CPU s": round(outcome.seconds, 1), "Columns": len(outcome.graph)})
        return pd.DataFrame(rows)

    def notes(self) -> dict[str, list[str]]:
        """Each note, with the methods that gave it."""
        notes: dict[str, list[str]] = {}
        for method, outcome in self.outcomes.items():
            for note in outcome.notes:
                notes.setdefault(note, []).append(TITLES[method])
        return notes


def agreement(
    data: pd.DataFrame,
    methods: Sequence[str],
    knowledge: Knowledge | None = None,
    progress: ProgressCallback | None = None,
    choices: Choices | None = None,
) -> Agreement:
    """Run each of `methods` with its defaults. A refusal by one does not stop the rest.

    The robust method's links are of the kinds that its checks give them, as on the Discover page.
    """
    for method in methods:
        check_choice("method", method, (*METHODS, *OUTSIDE))
    table = prepare(data, choices)

    def report(place: int, update: Progress) -> None:
        if progress is not None:
            fraction = (place + update.fraction) / len(methods)
            progress(Progress(fraction, f"{TITLES[methods[place]]}: {update.message}"))

    outcomes, refused = {}, {}
    for place, method in enumerate(methods):
        try:
            outcomes[method] = _run(method, table, knowledge, partial(report, place))
        except InputError as error:
            refused[method] = str(error)
    return Agreement(list(table.data.columns), outcomes, refused, table.design.lagged)


def _run(
    method: str, table: Prepared, knowledge: Knowledge | None, progress: ProgressCallback
) -> Outcome:
    """A peer that cannot take the outcome or the cause-only columns runs without, and says so."""
    try:
        outcome = run_contender(method, table, 0, knowledge=knowledge, progress=progress)
    except InputError:
        if method == "robust" or not (table.outcome or table.cause_only or table.derived):
            raise
        free = replace(table, outcome=None, cause_only=(), derived={}, notes=[])
        outcome = _run(method, free, knowledge, progress)
        return replace(outcome, notes=[_UNTOLD, *outcome.notes])
    graph, result = outcome.graph, outcome.result
    if method == "robust" and result is not None:
        graph = Diagnostics(check(result)).mark(result).graph
    return replace(outcome, graph=graph, result=None)


def _directed(graph: nx.DiGraph) -> list[Edge]:
    return [(a, b) for a, b, marks in graph.edges(data=True) if link_kind(marks) == "arrow"]


def _mark(graph: nx.DiGraph, edge: Edge) -> str:
    for found, arrow in ((edge, ALONG), (edge[::-1], AGAINST)):
        if graph.has_edge(*found):
            return {"arrow": arrow, "hidden": HIDDEN}.get(link_kind(graph.edges[found]), UNDIRECTED)
    return "" if all(name in graph for name in edge) else UNUSED
