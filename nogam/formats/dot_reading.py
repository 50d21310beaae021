"""The nodes and arrows of DOT text, and of DAGitty's, which derives from it."""

from __future__ import annotations

import html
import re
from collections import deque
from itertools import pairwise, product

import networkx as nx

from nogam.errors import InputError
from nogam.wording import quoted

_TOKEN = re.compile(
    r"""(?P<skip> [\s;,]+ | //[^\n]* | \#[^\n]* | /\*.*?(?:\*/|\Z) )
      | (?P<link> <->|-->|<--|->|<-|--- |--|@-[>@-]|[<-]-@ )
      | (?P<text> "(?:[^"\\]|\\.|"\s*\+\s*")*+" )
      | (?P<html> <(?:[^<>]|<[^<>]*+>)*+> )
      | (?P<word> -?[\w.]+ )
      | (?P<mark> . )""",
    re.VERBOSE | re.DOTALL,
)
_DIRECTIONS = {"->": "forward", "-->": "forward", "--": "none", "---": "none"}
_LATENT = {"latent", "l", "unobserved", "u"}
_DEEPEST = 50

Link = tuple[str, str, str]  # two names, with the edge between them as Tetrad would draw it


def parse_dot(text: str) -> tuple[nx.DiGraph, list[Link]]:
    """The nodes, with `label` and `latent`, and the links. Bare lines of `a -> b` will do."""
    tokens = [(str(m.lastgroup), m[0]) for m in _TOKEN.finditer(text) if m.lastgroup != "skip"]
    opened = ("mark", "{") in tokens[:4] and tokens[1][0] != "link"
    dagitty = opened and tokens[0][1].lower() in ("dag", "pdag", "mag", "pag")
    body = tokens[tokens.index(("mark", "{")) + 1 :] if opened else [*tokens, ("mark", "}")]
    parser = _Parser(deque(body), dagitty)
    parser.statements({}, 0)
    return parser.nodes, parser.links


class _Parser:
    def __init__(self, tokens: deque[tuple[str, str]], dagitty: bool) -> None:
        self.tokens, self.dagitty = tokens, dagitty
        self.nodes = nx.DiGraph()
        self.links: list[Link] = []

    def next(self) -> tuple[str, str]:
        if not self.tokens:
            raise InputError("The graph's text ends before its closing brace. It may be cut off.")
        return self.tokens[0]

    def takes(self, word: str) -> bool:
        return self.next()[1].lower() == word and bool(self.tokens.popleft())

    def name(self, drawn: bool = False) -> str:
        """A name or a value. A `drawn` one is a label, in which Graphviz reads more escapes."""
        kind, token = self.next()
        if kind not in ("word", "text", "html"):
            raise InputError(f"The graph's text has {quoted(token)} out of place. Mend it.")
        self.tokens.popleft()
        if kind != "text":
            return html.unescape(re.sub("<[^<>]*>", "", token[1:-1])) if kind == "html" else token
        drawn = drawn and not self.dagitty
        escapes = {'\\"': '"', "\\\n": ""} | ({} if self.dagitty else {"\\\\": "\\"})
        escapes |= dict.fromkeys(("\\n", "\\l", "\\r"), " ") if drawn else {}
        text = re.sub(r'(?s)(\\.)|"\s*\+\s*"', lambda m: escapes.get(m[0], m[1] or ""), token[1:-1])
        return html.unescape(text).strip() if drawn else text

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.takes("["):
            while not self.takes("]"):
                key = self.name()
                found[key] = self.name(key == "label") if self.takes("=") else ""
        return found

    def statements(self, defaults: dict[str, str], depth: int) -> list[str]:
        """Read up to the closing brace, and return the nodes that were named."""
        named: list[str] = []
        while not self.takes("}"):
            first, second = self.next()[1].lower(), self.tokens[min(1, len(self.tokens) - 1)][1]
            if second == "=":  # rankdir=LR
                self.name(), self.takes("="), self.name()
            elif second == "[" and first in ("graph", "node", "edge"):
                self.name()
                facts = self.attributes()
                defaults = defaults | facts if first == "edge" else defaults
            else:
                named += self.chain(defaults, depth)
        return list(dict.fromkeys(named))

    def chain(self, defaults: dict[str, str], depth: int) -> list[str]:
        groups, links = [self.group(defaults, depth)], []
        while self.next()[0] == "link":
            links.append(self.tokens.popleft()[1])
            groups.append(self.group(defaults, depth))
        facts = self.attributes()
        for node in () if links else groups[0]:
            if "label" in facts and "\\N" not in facts["label"]:
                self.nodes.add_node(node, label=facts["label"])
            if _LATENT & set(facts) or facts.get("observed") == "no":
                self.nodes.add_node(node, latent=True)
        facts = defaults | facts
        for link, (tails, heads) in zip(links, pairwise(groups), strict=True):
            if len(self.links) + len(tails) * len(heads) > 100_000:
                raise InputError("The graph has far too many edges. Give the graph of this table.")
            if "invis" not in facts.get("style", ""):  # such edges only steer the layout
                self.links += [(a, _drawn(link, facts), b) for a, b in product(tails, heads)]
        return [node for group in groups for node in group]

    def group(self, defaults: dict[str, str], depth: int) -> list[str]:
        if self.takes("subgraph") and self.next()[1] != "{":
            self.name()
        if depth < _DEEPEST and self.takes("{"):
            return self.statements(defaults, depth + 1)
        node = self.name()
        while self.takes(":"):  # a port
            self.name()
        self.nodes.add_node(node)
        return [node]


def _drawn(link: str, facts: dict[str, str]) -> str:
    """The ends that Graphviz draws: `dir` says which have a glyph, and the arrows say what."""
    if link not in _DIRECTIONS:
        return "<--" if link == "<-" else link
    if facts.get("hidden_cause") == "true":  # nogam's own arrow, drawn with two heads
        return "-->"
    direction = facts.get("dir", _DIRECTIONS[link])

    def end(side: str, arrow: str, head: str) -> str:
        shape = facts.get(arrow, "normal") if direction in (side, "both") else "none"
        return "-" if shape == "none" else "o" if shape.endswith("dot") else head

    return f"{end('back', 'arrowtail', '<')}-{end('forward', 'arrowhead', '>')}"
