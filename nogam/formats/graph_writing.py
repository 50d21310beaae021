"""A graph as text, in the formats that other programs read."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

import networkx as nx
import pandas as pd

from nogam.errors import check_choice
from nogam.formats.names import renamed
from nogam.formats.spreadsheet import write_table

MARKS = ("strength", "frequency", "undecided")


def write_graph(graph: nx.DiGraph, key: str) -> str:
    """The acyclic `graph` in one of the formats of WRITERS.

    >>> print(write_graph(nx.DiGraph([("rain", "wet grass")]), "dagitty"), end="")
    dag {
    "rain"
    "wet grass"
    "rain" -> "wet grass"
    }
    """
    check_choice("graph format", key, WRITERS)
    changes = renamed(map(str, graph), key)
    name = {node: changes.get(str(node), str(node)) for node in graph}
    plain = nx.DiGraph()
    plain.add_nodes_from(name.values())
    plain.add_edges_from(
        (name[a], name[b], _marks(facts)) for a, b, facts in graph.edges(data=True)
    )
    return WRITERS[key](plain)


def edge_table(graph: nx.DiGraph) -> pd.DataFrame:
    """A row an edge, causes first: `source`, `target`, then whichever marks the graph has."""
    rows = [{"source": a, "target": b, **_marks(facts)} for a, b, facts in _edges(graph)]
    marks = [mark for mark in MARKS if any(mark in row for row in rows)]
    return pd.DataFrame(rows, columns=["source", "target", *marks])


def _marks(facts: dict[str, Any]) -> dict[str, float | bool]:
    return {
        mark: bool(facts[mark]) if mark == "undecided" else float(f"{facts[mark]:.4g}")
        for mark in MARKS
        if mark in facts
    }


def _edges(graph: nx.DiGraph) -> list[tuple[str, str, dict[str, Any]]]:
    """In an order that the order of the table's columns has no say in."""
    rank = {node: at for at, node in enumerate(nx.lexicographical_topological_sort(graph, str))}
    return sorted(graph.edges(data=True), key=lambda edge: (rank[edge[0]], rank[edge[1]]))


def _csv(graph: nx.DiGraph) -> str:
    return write_table(edge_table(graph))


def _adjacency(graph: nx.DiGraph) -> str:
    table = nx.to_pandas_adjacency(graph, dtype=int, weight=None)
    table.insert(0, "", table.index, allow_duplicates=True)
    return write_table(table)


def _gml(graph: nx.DiGraph) -> str:
    return "".join(f"{line}\n" for line in nx.generate_gml(graph))


def _graphml(graph: nx.DiGraph) -> str:
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer, named_key_ids=True)
    return buffer.getvalue().decode()


def _in_quotes(text: str) -> str:
    return '"' + text.replace('"', '\\"') + '"'


def _attributes(facts: dict[str, Any]) -> str:
    pairs = ",".join(f'{key}="{str(value).lower()}"' for key, value in facts.items())
    return f" [{pairs}]" if pairs else ""


def _dot(graph: nx.DiGraph) -> str:
    name = {node: _in_quotes(node.replace("\\", "\\\\")) for node in graph}
    lines = ["digraph {", "  node [shape=box, style=rounded];"]
    for node in graph:  # Graphviz reads entities in labels, so & is spelt as one
        label = f" [label={name[node].replace('&', '&amp;')}]" if "&" in node else ""
        lines.append(f"  {name[node]}{label};")
    for cause, effect, facts in _edges(graph):
        look: dict[str, Any] = {}
        if "strength" in facts:
            look["penwidth"] = round(1 + 3 * facts["strength"], 2)
        if "frequency" in facts:
            look["label"] = f"{facts['frequency']:.0%}"
        if facts.get("undecided"):
            look |= {"style": "dashed", "arrowhead": "empty"}
        lines.append(f"  {name[cause]} -> {name[effect]}{_attributes(facts | look)};")
    return "\n".join([*lines, "}\n"])


def _dagitty(graph: nx.DiGraph) -> str:
    edges = [f"{_in_quotes(a)} -> {_in_quotes(b)}{_attributes(f)}" for a, b, f in _edges(graph)]
    return "\n".join(["dag {", *map(_in_quotes, graph), *edges, "}\n"])


def _tetrad(graph: nx.DiGraph) -> str:
    edges = [f"{at}. {a} --> {b}" for at, (a, b, _) in enumerate(_edges(graph), start=1)]
    return "\n".join(["Graph Nodes:", ";".join(graph), "", "Graph Edges:", *edges, ""])


WRITERS: dict[str, Callable[[nx.DiGraph], str]] = {
    "csv": _csv,
    "adjacency": _adjacency,
    "gml": _gml,
    "graphml": _graphml,
    "dot": _dot,
    "dagitty": _dagitty,
    "tetrad": _tetrad,
}
