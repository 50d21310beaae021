"""What the replay shows of one run at each of its steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import networkx as nx

from nogam.constraints import constraints_of
from nogam.evaluation.metrics import compare
from nogam.figures.layout import Edge
from nogam.figures.playback.bars import Bars, cause_bars, count_bars, leaf_bars
from nogam.result import Result
from nogam.sentences import replay as say

Chip = tuple[str, str]  # a text and its kind

_MOST_CHIPS = 30
_MOST_PLOTS = 150  # in a whole run, but two a step at least: each adds about 3 kB to the page


@dataclass(frozen=True)
class Scene:
    """One run at one step.

    Attributes:
        verdict: against the true graph, whether the step was right, and the words for it.
        nodes, arrows: those of each kind, which decides their look. Other arrows are hidden.
        orders: rows of chips, each with its label.
    """

    text: str
    verdict: tuple[bool, str] | None = None
    nodes: dict[str, list[str]] = field(default_factory=dict)
    arrows: dict[str, list[Edge]] = field(default_factory=dict)
    bars: Bars | None = None
    orders: list[tuple[str, list[Chip]]] = field(default_factory=list)


class Scenes:
    """A run's scenes, stage by stage. Leaves come off `truth` if given, or else the graph found."""

    def __init__(self, result: Result, truth: nx.DiGraph | None = None) -> None:
        self.result, self.truth = result, truth
        self.rule = say.RULES.get(result.method, say.RULES["robust"])
        self.backdrop = result.graph if truth is None else truth
        self.start = _first_order(result)
        allowed = constraints_of(result, result.knowledge, result.order).allowed
        pairs = combinations(enumerate(result.order), 2)
        self.candidates = [(cause, effect) for (i, cause), (j, effect) in pairs if allowed[i, j]]

    def unscored(self) -> list[Scene]:
        """The columns that take no part in the choice of leaves, if there are any."""
        names = _without_score(self.result)
        if not names:
            return []
        labelled = [name for name in names if _is_labelled(self.result, name)]
        text = say.unscored(labelled, [name for name in names if name not in labelled])
        orders = [("Where they start, causes first", _chips(self.start, names))]
        return [Scene(text, None, {"now": names}, self._still_there(self.start), None, orders)]

    def leaves(self) -> list[Scene]:
        steps, scenes = self.result.steps, []
        marked: dict[str, list[str]] = {"true": [], "false": []}
        for step in steps:
            place = self.start.index(step.leaf)
            earlier, later = self.start[:place], self.start[place + 1 :]
            arrows, verdict = self._still_there([*earlier, step.leaf]), None
            if self.truth is not None:
                effects = effects_among(self.truth, step.leaf, earlier)
                verdict = not effects, say.leaf_verdict(effects)
                marked["false" if effects else "true"].append(step.leaf)
                arrows["against"] = [edge for edge in arrows["plain"] if edge[0] == step.leaf]
            text = say.leaf_choice(step, self.rule.measure)
            if any(self.result.graph.has_edge(step.leaf, name) for name in earlier):
                text += f" {say.OVERRULED}"
            nodes = {kind: list(names) for kind, names in marked.items()}
            rest = (earlier[0], "") if place == 1 else (f"{place} still to place", "open")
            chips = _chips([step.leaf, *later], [step.leaf])
            scenes.append(
                Scene(
                    text,
                    verdict,
                    nodes | {"now": [step.leaf], "gone": later},
                    arrows,
                    leaf_bars(step, self.rule.axis, max(_MOST_PLOTS // len(steps), 2)),
                    [("Order so far, causes first", [rest, *chips])],
                )
            )
        return scenes

    def moves(self) -> list[Scene]:
        scenes, before = [], self.start
        for move in self.result.moves:
            orders = [
                ("Before", _chips(before, [move.node])),
                ("After", _chips(move.order, [move.node])),
            ]
            arrows, text = self._still_there(move.order), say.moved(move, before)
            scene = Scene(text, None, {"now": [move.node]}, arrows, None, orders)
            scenes.append(self._judged(scene, move.order))
            before = list(move.order)
        return scenes

    def full_graph(self) -> list[Scene]:
        """Every arrow that the order and the knowledge allow."""
        order, unmoved = self.result.order, self.result.method == "robust" and not self.result.moves
        scene = Scene(
            say.full_graph(len(self.candidates), unmoved),
            arrows={"untested": self.candidates},
            orders=[("The order, causes first", _chips(order))],
        )
        return [self._judged(scene, order)]

    def pruning(self) -> list[Scene]:
        """A scene for each variable but the first, in which it drops the causes it can spare."""
        graph, order, scenes = self.result.graph, self.result.order, []
        untested = self.candidates
        for place, node in enumerate(order[1:], 1):
            offered = [cause for cause, effect in untested if effect == node]
            untested = [edge for edge in untested if edge[1] != node]
            kept = {cause: marks.get("strength") for cause, marks in graph.pred[node].items()}
            arrows = {
                "untested": untested,
                "dropped": [(cause, node) for cause in offered if cause not in kept],
                "kept": list(graph.in_edges(order[: place + 1])),
            }
            scenes.append(
                Scene(
                    say.pruned(node, len(offered), list(kept)),
                    nodes={"now": [node]},
                    arrows=arrows,
                    bars=cause_bars(offered, kept) if offered else None,
                    orders=[("The order, causes first", _chips(order, [node]))],
                )
            )
        return scenes

    def final(self) -> list[Scene]:
        """The graph found, against the true one if that is known."""
        edges = list(self.result.graph.edges)
        scene = Scene(
            say.final_graph(len(edges), len(self.candidates)),
            arrows={"kept": edges},
            orders=[("The order, causes first", _chips(self.result.order))],
        )
        if self.truth is None:
            return [scene]
        scores = compare(self.result, self.truth)
        arrows = {kind: getattr(scores, kind) for kind in ("right", "reversed", "extra", "missed")}
        counts = {kind: len(each) for kind, each in arrows.items()}
        true = counts["right"] + counts["reversed"] + counts["missed"]
        verdict = say.graph_verdict(counts["right"], true, counts["reversed"] + counts["extra"])
        bars = count_bars("Arrows, against the true graph", counts)
        return [replace(scene, verdict=(not scores.shd, verdict), arrows=arrows, bars=bars)]

    def _still_there(self, names: Sequence[str]) -> dict[str, list[Edge]]:
        edges, there = list(self.backdrop.edges), set(names)
        return {
            "faded": [edge for edge in edges if not there.issuperset(edge)],
            "plain": [edge for edge in edges if there.issuperset(edge)],
        }

    def _judged(self, scene: Scene, order: Sequence[str]) -> Scene:
        """`scene` with the true arrows that point against `order`, if the truth is known."""
        if self.truth is None:
            return scene
        against = [
            pair[::-1] for pair in combinations(order, 2) if self.truth.has_edge(*pair[::-1])
        ]
        verdict = not against, say.order_verdict(len(against))
        return replace(scene, verdict=verdict, arrows=scene.arrows | {"against": against})


def effects_among(truth: nx.DiGraph, node: str, names: Sequence[str]) -> list[str]:
    """What `node` causes among `names`: its children, or else its descendants.

    A node whose child has wrongly been taken off is still no leaf while its grandchild is there.

    >>> effects_among(nx.DiGraph(["ab", "bc"]), "a", ["c"])
    ['c']
    """
    if node not in truth:
        return []
    descendants = nx.descendants(truth, node)
    children = [name for name in names if truth.has_edge(node, name)]
    return children or [name for name in names if name in descendants]


def _chips(names: Sequence[str], marked: Sequence[str] = ()) -> list[Chip]:
    chips = [(name, "now" if name in marked else "") for name in names[:_MOST_CHIPS]]
    if len(names) > _MOST_CHIPS:
        chips.append((f"{len(names) - _MOST_CHIPS} more", "open"))
    return chips


def _without_score(result: Result) -> list[str]:
    if result.steps:
        return [name for name in result.order if name not in result.steps[0].mse]
    return [name for name in result.order if _is_given(result, name) or _is_labelled(result, name)]


def _is_given(result: Result, name: str) -> bool:
    return name in result.cause_only or name in result.design.lagged


def _is_labelled(result: Result, name: str) -> bool:
    return result.kinds.get(name) in ("binary", "category") and not _is_given(result, name)


def _first_order(result: Result) -> list[str]:
    """The order that the leaves gave. A version 1 analysis has only its steps to tell."""
    if result.start or not result.moves:
        return list(result.start or result.order)
    leaves = [step.leaf for step in reversed(result.steps)]
    rest = [name for name in result.order if name not in leaves]
    return list(dict.fromkeys([*_without_score(result), *rest, *leaves]))
