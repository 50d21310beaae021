"""A graph from any of the formats that nogam writes, told apart by content."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import islice
from xml.etree.ElementTree import ParseError

import networkx as nx

from nogam.errors import InputError
from nogam.formats.dot_reading import parse_dot, undirected
from nogam.formats.names import column_for
from nogam.tables.limits import MEGABYTE
from nogam.tables.reading.decoding import to_utf8
from nogam.tables.reading.delimited import guess_separator, split
from nogam.tables.reading.headers import clean_name
from nogam.tables.reading.sources import Source, read_bytes
from nogam.wording import quoted, suggestion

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

    >>> list(read_graph(b"from;to\nRain;mud\n", names=["rain", "mud"]).edges)
    [('rain', 'mud')]
    """
    content = to_utf8(read_bytes(source, MAX_BYTES))[0]
    text = content.decode()
    if text.lstrip().startswith("<") and "<graphml" in text:
        graph = _by_networkx(text, "GraphML")
    elif text.lstrip().startswith("Graph Nodes:"):
        graph = _tetrad(text)
    elif _DOT.search(text):
        graph = parse_dot(text)
    elif _GML.search(text):
        graph = _by_networkx(text, "GML")
    else:
        graph = _from_rows(content, names)
    if names is not None:
        column = column_for(names, graph)
        for node in graph:
            if node not in column:
                raise InputError(
                    f"The graph names {quoted(node)}, but the table has no such column. "
                    + suggestion(node, names)
                )
        graph = nx.relabel_nodes(graph, column)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = [cause for cause, _ in nx.find_cycle(graph)]
        path = " -> ".join(map(quoted, islice([*cycle, cycle[0]], 12)))
        raise InputError(f"The graph has a cycle: {path}. Remove one of its edges.")
    return graph


def _by_networkx(text: str, kind: str) -> nx.DiGraph:
    if "<!ENTITY" in text:
        raise InputError("The GraphML file defines entities. Save it without them.")
    try:
        if kind == "GML":
            read = nx.parse_gml(text, label="label" if re.search(r"\blabel\b", text) else "id")
        else:
            read = nx.parse_graphml(text)
    except (nx.NetworkXError, ParseError, ValueError, LookupError, TypeError, AttributeError,
            RecursionError) as error:  # fmt: skip
        raise InputError(
            f"The {kind} file cannot be read ({quoted(error, 100)}). Save it again."
        ) from None
    if not read.is_directed():
        raise InputError(f"The {kind} file holds an undirected graph. Save it as directed.")
    graph = nx.DiGraph()
    graph.add_nodes_from(map(str, read))
    graph.add_edges_from((str(cause), str(effect)) for cause, effect in read.edges())
    return graph


def _tetrad(text: str) -> nx.DiGraph:
    nodes, found, edges = text.lstrip().removeprefix("Graph Nodes:").partition("Graph Edges:")
    if not found:
        raise InputError("The Tetrad file has no 'Graph Edges:'. It may be cut off.")
    graph = nx.DiGraph()
    graph.add_nodes_from(re.findall(r"[^\s;,]+", nodes))
    for line in filter(None, map(str.strip, edges.splitlines())):
        edge = re.match(r"(?:\d+\.\s+)?(\S+)\s+([-<o]-[->o])\s+(\S+)", line)
        if edge is None and line.endswith(":"):
            break  # attributes or triples follow
        if edge is None:
            raise InputError(f"The line {quoted(line)} is no edge. Write it as '1. a --> b'.")
        first, link, second = edge.groups()
        if link not in ("-->", "<--"):
            raise undirected(first, link, second)
        graph.add_edge(*((first, second) if link == "-->" else (second, first)))
    return graph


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
