"""A graph from any of the formats that nogam writes, told apart by content."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, product
from xml.etree.ElementTree import ParseError

import networkx as nx

from nogam.errors import InputError
from nogam.formats.dot_reading import Link, parse_dot
from nogam.formats.names import column_for
from nogam.tables.limits import MEGABYTE
from nogam.tables.reading.grids.headers import clean_name
from nogam.tables.reading.sources import Source, read_bytes
from nogam.tables.reading.text.decoding import to_utf8
from nogam.tables.reading.text.delimited import guess_separator, split
from nogam.wording import listed, quoted, suggestion

MAX_BYTES = 5 * MEGABYTE

_CAUSE = ("source", "from", "cause", "parent", "tail")
_EFFECT = ("target", "to", "effect", "child", "head")
_GML = re.compile(r"^\s{0,20}graph\s*\[", re.MULTILINE)
_DOT = re.compile(
    r"^ {0,20}(strict\s+)?(digraph|graph|p?dag|[mp]ag)\b[^{\n]{0,200}\s{0,20}\{"
    r'|\A\s*("[^"\n]*"|[\w.]+) *(--?>|<--?) ',
    re.MULTILINE | re.IGNORECASE,
)


def read_graph(source: Source, names: Sequence[str] | None = None) -> nx.DiGraph:
    r"""An acyclic graph, without edge attributes. With `names`, its nodes must be among them.

    A latent node that is no column is left out: its causes then point at its effects, and
    `graph.graph["notes"]` says so.

    >>> list(read_graph(b"from;to\nRain;mud\n", names=["rain", "mud"]).edges)
    [('rain', 'mud')]
    """
    content = to_utf8(read_bytes(source, MAX_BYTES))[0]
    text = content.decode()
    if text.lstrip().startswith("<") and "<graphml" in text:
        graph = _by_networkx(text, "GraphML")
    elif text.lstrip().startswith("Graph Nodes:"):
        graph = _arrows(*_tetrad(text, names or ()))
    elif _DOT.search(text):
        graph = _arrows(*parse_dot(text))
    elif _GML.search(text):
        graph = _by_networkx(text, "GML")
    else:
        graph = _from_rows(content, names)
    graph = nx.relabel_nodes(graph, _labels(graph, names))
    if names is not None:
        graph = _over_columns(graph, names)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = [cause for cause, _ in nx.find_cycle(graph)]
        path = " -> ".join(map(quoted, islice([*cycle, cycle[0]], 12)))
        raise InputError(f"The graph has a cycle: {path}. Remove one of its edges.")
    return graph


def _labels(graph: nx.DiGraph, names: Sequence[str] | None) -> dict[str, str]:
    """The labels that name their nodes: those that are unique, unless the id is the column."""
    labels = {node: label for node, label in graph.nodes(data="label") if label}
    column = column_for(names or (), [*labels, *labels.values()])
    labels = {node: text for node, text in labels.items() if text in column or node not in column}
    while True:
        uses = Counter(labels.get(node, node) for node in graph)
        unique = {node: label for node, label in labels.items() if uses[label] == 1}
        if unique == labels:
            return labels
        labels = unique


def _over_columns(graph: nx.DiGraph, names: Sequence[str]) -> nx.DiGraph:
    column = column_for(names, graph)
    others = [node for node in graph if node not in column]
    for node in others:
        if not graph.nodes[node].get("latent"):
            raise InputError(
                f"The graph names {quoted(node)}, but the table has no such column. "
                + suggestion(node, names)
            )
        graph.add_edges_from(list(product(graph.predecessors(node), graph.successors(node))))
        graph.remove_node(node)
    if others:
        graph.graph["notes"] = [
            f"The graph marks {listed(others)} as not measured. Only the paths between the "
            "table's columns were kept."
        ]
    return nx.relabel_nodes(graph, column)


def _arrows(graph: nx.DiGraph, links: list[Link]) -> nx.DiGraph:
    """`graph` with these links. A `<->` beside an arrow only marks a hidden cause of the two."""
    for first, link, second in sorted(links, key=lambda each: each[1] == "<->"):
        if link in ("-->", "<--"):
            graph.add_edge(*((first, second) if link == "-->" else (second, first)))
        elif link != "<->" or not (graph.has_edge(first, second) or graph.has_edge(second, first)):
            first, second = (graph.nodes.get(n, {}).get("label") or n for n in (first, second))
            raise InputError(
                f"The edge {quoted(first)} {link} {quoted(second)} has no single direction. "
                "Give every edge as an arrow from cause to effect."
            )
    return graph


def _by_networkx(text: str, kind: str) -> nx.DiGraph:
    if "<!ENTITY" in text:
        raise InputError("The GraphML file defines entities. Save it without them.")
    try:
        read = nx.parse_gml(text, label="id") if kind == "GML" else nx.parse_graphml(text)
    except (nx.NetworkXError, ParseError, ValueError, LookupError, TypeError, AttributeError,
            RecursionError) as error:  # fmt: skip
        raise InputError(
            f"The {kind} file cannot be read ({quoted(error, 100)}). Save it again."
        ) from None
    if not read.is_directed():
        raise InputError(f"The {kind} file holds an undirected graph. Save it as directed.")
    graph = nx.DiGraph()
    for node, given in read.nodes(data=True):
        facts = {key.lower(): value for key, value in given.items()}
        label = str(facts.get("name", facts.get("label", "")))
        graph.add_node(str(node), label=label, latent=facts.get("observed") == "no")
    graph.add_edges_from((str(cause), str(effect)) for cause, effect in read.edges())
    return graph


def _tetrad(text: str, names: Sequence[str]) -> tuple[nx.DiGraph, list[Link]]:
    nodes, found, edges = text.lstrip().removeprefix("Graph Nodes:").partition("Graph Edges:")
    if not found:
        raise InputError("The Tetrad file has no 'Graph Edges:'. It may be cut off.")
    links = []
    for line in filter(None, map(str.strip, edges.splitlines())):
        edge = re.match(r"(?:\d+\.\s+)?(\S+)\s+([-<o]-[->o])\s+(\S+)", line)
        if edge is None and (line.endswith(":") or " triples " in line):
            break  # attributes or triples follow
        if edge is None:
            raise InputError(f"The line {quoted(line)} is no edge. Write it as '1. a --> b'.")
        links.append((edge[1], edge[2], edge[3]))
    graph = nx.DiGraph()
    literal = {*names, *(word for link in links for word in link)}
    for node in re.findall(r"[^\s;,]+", nodes):
        # Only this list marks latent and selection nodes. The edges give their bare names.
        latent = node[0] + node[-1] in ("()", "[]") and node not in literal
        graph.add_node(node[1:-1] if latent else node, latent=latent)
    return graph, links


def _from_rows(content: bytes, names: Sequence[str] | None) -> nx.DiGraph:
    first = content.lstrip().split(b"\n", 1)[0]
    grid = split(content, guess_separator(first))
    rows = [list(map(clean_name, row)) for row in grid.rows(range(len(grid)))]
    while not any(row[-1] for row in rows) and len(rows[0]) > 1:
        rows = [row[:-1] for row in rows]
    matrix = _from_matrix(rows, names)
    if matrix is not None:
        return matrix
    header = [cell.lower() for cell in rows[0]]
    ends = [
        next((header.index(w) for w in words if w in header), None) for words in (_CAUSE, _EFFECT)
    ]
    cause, effect = 0, 1
    if ends[0] is not None and ends[1] is not None:
        (cause, effect), skip = (ends[0], ends[1]), 1
    elif len(header) == 2:
        skip = int(names is not None and len(rows) > 1 and not column_for(names, rows[0]))
    else:
        raise InputError(
            "The file is no graph. Give a CSV with the columns source and target, a labelled "
            "adjacency matrix, GML, GraphML, DOT, DAGitty text or Tetrad graph text."
        )
    for line, row in zip(grid.lines[skip:], rows[skip:], strict=True):
        if not (row[cause] and row[effect]):
            raise InputError(f"Line {line} of the edge list lacks a cause or an effect. Mend it.")
    return nx.DiGraph([(row[cause], row[effect]) for row in rows[skip:]])


def _from_matrix(rows: list[list[str]], names: Sequence[str] | None) -> nx.DiGraph | None:
    """The row is the cause, and any number but 0 is an edge. None if it is no matrix."""
    head, body = rows[0], rows[1:]
    if len(body) == len(head) - 1 and sorted(head[1:]) == sorted(row[0] for row in body):
        causes, effects, cells = [row[0] for row in body], head[1:], [row[1:] for row in body]
    elif len(body) == len(head):
        causes, effects, cells = head, head, body
    elif names is not None and len(rows) == len(head) == len(names):
        causes, effects, cells = list(names), list(names), rows
    else:
        return None
    try:
        weights = [[float(cell or 0) for cell in row] for row in cells]
    except ValueError:
        return None
    if not effects or any(math.isnan(weight) for row in weights for weight in row):
        return None
    graph = nx.DiGraph()
    graph.add_nodes_from(effects)
    for cause, row in zip(causes, weights, strict=True):
        graph.add_edges_from((cause, e) for e, weight in zip(effects, row, strict=True) if weight)
    return graph
