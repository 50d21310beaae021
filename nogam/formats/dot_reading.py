"""The nodes and arrows of DOT text, and of DAGitty's, which derives from it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import networkx as nx

from nogam.errors import InputError
from nogam.wording import quoted

_TOKEN = re.compile(
    r"""(?P<skip> [\s;,]+ | //[^\n]* | \#[^\n]* | /\*.*?(?:\*/|\Z) )
      | (?P<link> <->|-->|<--|->|<-|--- |--|@-[>@-]|[<-]-@ )
      | (?P<text> "(?:[^"\\]|\\.)*+" )
      | (?P<word> -?[\w.]+ )
      | (?P<mark> . )""",
    re.VERBOSE | re.DOTALL,
)
_DEFAULTS = ("graph", "node", "edge")
_DEEPEST = 50


def parse_dot(text: str) -> nx.DiGraph:
    """Attributes are passed over. Without an opening `digraph {`, lines of `a -> b` will do."""
    tokens = [(str(m.lastgroup), m[0]) for m in _TOKEN.finditer(text) if m.lastgroup != "skip"]
    opened = ("mark", "{") in tokens[:4] and tokens[1][0] != "link"
    dagitty = opened and tokens[0][1].lower() in ("dag", "pdag", "mag", "pag")
    start = tokens.index(("mark", "{")) + 1 if opened else 0
    graph = nx.DiGraph()
    _statements(iter([*tokens[start:], *([] if opened else [("mark", "}")])]), graph, dagitty, 0)
    return graph


def _statements(
    tokens: Iterator[tuple[str, str]], graph: nx.DiGraph, dagitty: bool, depth: int
) -> list[str]:
    """Read up to the closing brace, and return the nodes that were named."""
    named: list[str] = []
    last: list[str] = []
    link = None
    pending = _without_attributes(tokens) if depth == 0 else tokens
    for kind, token in pending:
        if token == "}" and link is None:
            return named
        if kind == "link" and last and link is None:
            link = token
            continue
        if token == "{" and depth < _DEEPEST:
            group = _statements(pending, graph, dagitty, depth + 1)
        elif kind == "word" or kind == "text":
            escaped = r'\\(")' if dagitty else r'\\(["\\])'
            group = [re.sub(escaped, r"\1", token[1:-1]) if kind == "text" else token]
        else:
            raise InputError(f"The graph's text has {quoted(token)} out of place. Mend it.")
        graph.add_nodes_from(group)
        if link is not None and group:
            if link not in ("->", "-->", "<-", "<--"):
                raise undirected(last[0], link, group[0])
            causes, effects = (last, group) if link.endswith(">") else (group, last)
            if len(causes) * len(effects) + graph.number_of_nodes() > 100_000:
                raise InputError("The graph has far too many edges. Give the graph of this table.")
            graph.add_edges_from((a, b) for a in causes for b in effects)
        named += group
        last, link = group, None
    raise InputError("The graph's text ends before its closing brace. It may be cut off.")


def _without_attributes(tokens: Iterator[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    kept: list[tuple[str, str]] = []
    for kind, token in tokens:
        after_word = kept[-1][1].lower() if kept and kept[-1][0] == "word" else None
        if token == "[":
            next((each for each in tokens if each[1] == "]"), None)
            if after_word in _DEFAULTS:
                kept.pop()
        elif token in ("=", ":") and kept:  # rankdir=LR, or a node's port
            next(tokens, None)
            if token == "=":
                kept.pop()
        elif after_word == "subgraph":
            kept[-1:] = [(kind, token)] if token == "{" else []
        else:
            kept.append((kind, token))
    return iter(kept)


def undirected(first: str, link: str, second: str) -> InputError:
    """The refusal of an edge that is no plain arrow."""
    return InputError(
        f"The edge {quoted(first)} {link} {quoted(second)} has no single direction. "
        "Give every edge as an arrow from cause to effect."
    )
