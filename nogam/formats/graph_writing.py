"""A graph as text, in the formats that other programs read."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from typing import Any

import networkx as nx
import pandas as pd

from nogam.diagnostics.links import link_kind
from nogam.errors import InputError, check_choice
from nogam.formats.names import renamed
from nogam.formats.spreadsheet import write_table
from nogam.wording import quoted, suggestion

MARKS = ("strength", "frequency", "undecided", "confidence", "hidden_cause", "basis")
_FLAGS = ("undecided", "hidden_cause")


def write_graph(
    graph: nx.DiGraph, key: str, *, exposure: str | None = None, outcome: str | None = None
) -> str:
    """The acyclic `graph` in one of the formats of WRITERS.

    DAGitty's text also holds the exposure, the outcome, and a node's `role`, such as "adjusted".

    >>> print(write_graph(nx.DiGraph([("rain", "wet grass")]), "dagitty", exposure="rain"), end="")
    dag {
    "rain" [exposure]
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
    _check_roles(graph, exposure, outcome)
    if key == "dagitty":
        roles = dict(graph.nodes(data="role")) | {exposure: "exposure", outcome: "outcome"}
        nx.set_node_attributes(plain, {name[node]: roles[node] for node in graph}, "role")
    return WRITERS[key](plain)


def dowhy_lines(graph: nx.DiGraph, exposure: str, outcome: str) -> str:
    """Python that gives DoWhy the graph and the question. It expects the data as `table`."""
    _check_roles(graph, exposure, outcome)
    edges = [(cause, effect) for cause, effect, _ in _edges(graph)]
    for pair in _confounded(graph):  # to DoWhy, a node that is no column is unobserved
        hidden = f"hidden cause of {pair[0]} and {pair[1]}"
        while hidden in graph:
            hidden += "_"
        edges += [(hidden, node) for node in pair]
    lines = [
        "import networkx as nx",
        "from dowhy import CausalModel",
        "",
        "graph = nx.DiGraph()",
        f"graph.add_nodes_from({list(graph)!r})",
        *(f"graph.add_edge({cause!r}, {effect!r})" for cause, effect in edges),
        f"model = CausalModel(table, treatment={[exposure]!r}, outcome={[outcome]!r}, graph=graph)",
        "print(model.identify_effect())",
    ]
    return "\n".join([*lines, ""])


def _check_roles(graph: nx.DiGraph, exposure: str | None, outcome: str | None) -> None:
    for node in (exposure, outcome):
        if node is not None and node not in graph:
            raise InputError(f"The graph has no node {quoted(node)}. {suggestion(node, graph)}")
    if exposure is not None and exposure == outcome:
        raise InputError(f"{quoted(outcome)} is both exposure and outcome. Choose two variables.")


def edge_table(graph: nx.DiGraph) -> pd.DataFrame:
    """A row an edge, causes first: `source`, `target`, then whichever marks the graph has."""
    rows = [{"source": a, "target": b, **_marks(facts)} for a, b, facts in _edges(graph)]
    marks = [mark for mark in MARKS if any(mark in row for row in rows)]
    return pd.DataFrame(rows, columns=["source", "target", *marks])


def _marks(facts: dict[str, Any]) -> dict[str, float | bool | str]:
    marks: dict[str, float | bool | str] = {}
    for mark in MARKS:
        if (value := facts.get(mark)) in (None, ""):
            continue
        if mark in _FLAGS:
            marks[mark] = bool(value)
        else:
            marks[mark] = value if isinstance(value, str) else float(f"{value:.4g}")
    return marks


def _edges(graph: nx.DiGraph) -> list[tuple[str, str, dict[str, Any]]]:
    """In an order that the order of the table's columns has no say in."""
    rank = {node: at for at, node in enumerate(nx.lexicographical_topological_sort(graph, str))}
    return sorted(graph.edges(data=True), key=lambda edge: (rank[edge[0]], rank[edge[1]]))


def _confounded(graph: nx.DiGraph) -> list[tuple[str, str]]:
    return [(cause, effect) for cause, effect, facts in _edges(graph) if facts.get("hidden_cause")]


def _csv(graph: nx.DiGraph) -> str:
    return write_table(edge_table(graph))


def _adjacency(graph: nx.DiGraph) -> str:
    table = nx.to_pandas_adjacency(graph, dtype=int, weight=None)
    table.insert(0, "", table.index, allow_duplicates=True)
    return write_table(table)


def _gml(graph: nx.DiGraph) -> str:
    text = "".join(f"{line}\n" for line in nx.generate_gml(graph))
    # DoWhy would take a text with these in it for a file's name, or for DOT.
    return re.sub(r"\.(?=txt|dot|gml)|\{", lambda found: f"&#{ord(found[0])};", text)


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
        if facts.get("hidden_cause"):
            look |= {"style": "dotted", "dir": "both"}
        elif facts.get("undecided"):
            look["style"] = "dashed"
            if link_kind(facts) == "open":
                look["arrowhead"] = "empty"
        lines.append(f"  {name[cause]} -> {name[effect]}{_attributes(facts | look)};")
    return "\n".join([*lines, "}\n"])


def _dagitty(graph: nx.DiGraph) -> str:
    nodes = [_in_quotes(n) + (f" [{role}]" if role else "") for n, role in graph.nodes(data="role")]
    edges = [f"{_in_quotes(a)} -> {_in_quotes(b)}{_attributes(f)}" for a, b, f in _edges(graph)]
    edges += [f"{_in_quotes(a)} <-> {_in_quotes(b)}" for a, b in _confounded(graph)]
    return "\n".join(["dag {", *nodes, *edges, "}\n"])


def _tetrad(graph: nx.DiGraph) -> str:
    edges = []
    for cause, effect, facts in _edges(graph):
        arrow, chance = f"{cause} --> {effect}", facts.get("confidence")
        # Tetrad reads probabilities only from a list of two or more.
        odds = "" if chance is None else f" [{arrow}]:{chance:.4f};[edge]:{chance:.4f}"
        edges.append(arrow + odds)
    edges += [f"{a} <-> {b}" for a, b in _confounded(graph)]
    lines = [f"{number}. {edge}" for number, edge in enumerate(edges, start=1)]
    return "\n".join(["Graph Nodes:", ";".join(graph), "", "Graph Edges:", *lines, ""])


WRITERS: dict[str, Callable[[nx.DiGraph], str]] = {
    "csv": _csv,
    "adjacency": _adjacency,
    "gml": _gml,
    "graphml": _graphml,
    "dot": _dot,
    "dagitty": _dagitty,
    "tetrad": _tetrad,
}
