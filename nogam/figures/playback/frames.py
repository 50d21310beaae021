"""Put the scenes of one run, or of several side by side, into the frames that the player shows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import networkx as nx

from nogam.figures.layout import Edge
from nogam.figures.playback.scenes import Scene, Scenes
from nogam.figures.playback.stage import stage_of
from nogam.result import Result
from nogam.sentences import replay as say

# Beyond these the picture cannot be read, and the replay goes on without it.
_MOST_VARIABLES, _MOST_ARROWS = 40, 120

_LEGEND = {
    "against": "true, but ruled out by the order",
    "untested": "not yet tested",
    "dropped": "dropped",
    "kept": "kept",
    **{kind: kind for kind in ("right", "reversed", "extra", "missed")},
}


@dataclass(frozen=True)
class _Stage:
    """A part of the run. `title` takes the step's number and the number of steps."""

    name: str
    title: str
    lead: str
    scenes: Callable[[Scenes], list[Scene]]


_STAGES = (
    _Stage("Leaves", "Columns without a score", say.UNSCORED, Scenes.unscored),
    _Stage("Leaves", "Leaf {} of {}", say.LEAVES, Scenes.leaves),
    _Stage("Refinement", "Refinement, move {} of {}", say.REFINEMENT, Scenes.moves),
    _Stage("Pruning", "Pruning: the full graph", say.PRUNING, Scenes.full_graph),
    _Stage("Pruning", "Pruning, variable {} of {}", say.PRUNING, Scenes.pruning),
    _Stage("End", "The graph found", "", Scenes.final),
)


def frames_of(results: Sequence[Result], truth: nx.DiGraph | None = None) -> dict[str, Any]:
    """All that the player needs, as plain values: a lane for each result, in step with the others.

    With `truth`, the leaves come off the true graph, and each step is judged against it.
    """
    lanes = [Scenes(result, truth) for result in results]
    graph = lanes[0].backdrop.copy()
    graph.add_nodes_from(name for result in results for name in result.order)
    drawn = len(graph) <= _MOST_VARIABLES and len(graph.edges) <= _MOST_ARROWS
    numbers: dict[Edge, int] = {}
    frames = []
    for stage in _STAGES:
        scenes = [stage.scenes(lane) for lane in lanes]
        count = max(map(len, scenes))
        for index in range(count):
            shown = [
                own[index] if index < len(own) else _waiting(lane)
                for lane, own in zip(lanes, scenes, strict=True)
            ]
            frames.append(
                {
                    "stage": stage.name,
                    "title": stage.title.format(index + 1, count),
                    "lead": stage.lead,
                    "scenes": [_plain(scene, graph, numbers if drawn else None) for scene in shown],
                }
            )
    backdrop = (
        "The graph found in the end" if truth is None else "The true graph, which no method sees"
    )
    return {
        "lanes": [
            {"name": lane.rule.name, "premise": lane.rule.premise, "unused": _unused(lane, graph)}
            for lane in lanes
        ],
        "frames": frames,
        "picture": stage_of(graph, list(numbers)) if drawn else None,
        "legend": {"plain": backdrop, **_LEGEND},
        "fits": say.FITS,
    }


def _waiting(lane: Scenes) -> Scene:
    """What a run shows while another takes a step that it has not."""
    return Scene(say.NO_SUCH_STEP, arrows={"faded": list(lane.backdrop.edges)})


def _unused(lane: Scenes, graph: nx.DiGraph) -> list[str]:
    return [name for name in graph if name not in lane.result.graph]


def _plain(scene: Scene, graph: nx.DiGraph, numbers: dict[Edge, int] | None) -> Mapping[str, Any]:
    """`scene` with its arrows as `numbers`, which grow to hold them. None is for no picture."""
    if numbers is None:
        return asdict(replace(scene, nodes={}, arrows={}))
    arrows = {
        kind: [numbers.setdefault(edge, len(numbers)) for edge in edges if graph.nodes >= {*edge}]
        for kind, edges in scene.arrows.items()
    }
    return asdict(replace(scene, arrows={})) | {"arrows": arrows}
