import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nogam
from nogam.figures.playback.frames import frames_of
from nogam.figures.playback.scenes import Scenes
from nogam.result import Move, Result, Step

CHAIN = nx.DiGraph(["ab", "bc", "cd"])


def run_of(order, edges, method="paper"):
    """A run that found `order`, in which a later variable always had the lesser error."""
    steps = [
        Step(
            order[end - 1], {name: 9.0 - at for at, name in enumerate(order[:end])}, (*order[:end],)
        )
        for end in range(len(order), 1, -1)
    ]
    graph = nx.empty_graph(order, create_using=nx.DiGraph)
    graph.add_edges_from(edges, strength=0.5)
    return Result(method, list(order), graph, steps, [], [], pd.DataFrame(columns=[*order]), {})


def titles(replay):
    return [frame["title"] for frame in replay["frames"]]


@pytest.fixture(scope="module")
def labelled():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 200))
    table = pd.DataFrame({"a": a, "b": a**2 + b / 2, "ill": np.where(a + noise > 0, "yes", "no")})
    return nogam.discover(table, workers=1)


def test_leaves_come_off_one_by_one_and_each_is_judged_among_those_left():
    scenes = Scenes(run_of("cadb", []), CHAIN).leaves()
    assert [scene.verdict for scene in scenes] == [
        (False, "Not a leaf: it causes 'c'."),
        (True, "A true leaf."),
        (False, "Not a leaf: it causes 'c'."),  # through b, which is gone
    ]
    assert scenes[0].arrows["against"] == [("b", "c")]
    assert scenes[1].arrows["plain"] == [("c", "d")]
    assert scenes[2].nodes == {"true": ["d"], "false": ["b", "a"], "now": ["a"], "gone": ["d", "b"]}


def test_without_a_truth_the_leaves_come_off_the_graph_found_and_nothing_is_judged():
    replay = frames_of([run_of("abc", ["ac"])])
    assert [frame["scenes"][0]["verdict"] for frame in replay["frames"]] == [None] * 6
    assert Scenes(run_of("abc", ["ac"])).leaves()[0].arrows["plain"] == [("a", "c")]


def test_a_leaf_that_has_an_effect_in_the_graph_found_is_said_to_be_overruled():
    moved = replace(run_of("abc", ["cb"]), order=[*"acb"], start=(*"abc",))
    assert ["overrule" in scene.text for scene in Scenes(moved).leaves()] == [True, False]


def test_pruning_thins_the_full_graph_to_the_one_found():
    lane = Scenes(run_of("abdc", ["ab", "ad", "dc"]), CHAIN)
    [full], pruning, [final] = lane.full_graph(), lane.pruning(), lane.final()
    assert len(full.arrows["untested"]) == 6
    assert full.verdict == (False, "This order rules out 1 true arrow.")
    assert [len(scene.arrows["untested"]) for scene in pruning] == [5, 3, 0]
    assert pruning[1].arrows["dropped"] == [("b", "d")]
    assert pruning[1].text == "Of its 2 possible causes, 'd' keeps 'a'."
    assert set(pruning[-1].arrows["kept"]) == set(lane.result.graph.edges)
    assert final.arrows == {
        "right": [("a", "b")],
        "reversed": [("d", "c")],
        "extra": [("a", "d")],
        "missed": [("b", "c")],
    }
    assert final.verdict == (False, "It found 1 of 3 true arrows, and drew 2 wrongly.")


def test_a_stated_order_limits_the_full_graph():
    result = replace(run_of("abc", []), knowledge=nogam.Knowledge(forbidden=[("a", "c")]))
    assert Scenes(result).full_graph()[0].arrows["untested"] == [("a", "b"), ("b", "c")]


def test_the_frames_run_from_labels_through_leaves_and_moves_to_the_graph(labelled):
    assert labelled.start[0] == "ill"
    result = replace(labelled, moves=[Move("ill", 0.1, (*labelled.start[1:], "ill"))])
    replay = json.loads(json.dumps(frames_of([result]), allow_nan=False))
    assert titles(replay) == [
        "Columns without a score",
        "Leaf 1 of 1",
        "Refinement, move 1 of 1",
        "Pruning: the full graph",
        "Pruning, variable 1 of 2",
        "Pruning, variable 2 of 2",
        "The graph found",
    ]
    first, leaf, move, *_, last = (frame["scenes"][0] for frame in replay["frames"])
    assert "That holds for 'ill'. Such a column starts in front" in first["text"]
    errors = sorted(result.steps[0].mse.values())
    assert [row["text"] for row in leaf["bars"]["rows"]] == [f"{each:.3g}" for each in errors]
    assert "'ill' moves from place 1 to place 3" in move["text"]
    assert "final order can differ" in replay["frames"][2]["lead"]
    assert f"kept {len(result.graph.edges)} of 3 arrows" in last["text"]


def test_a_steps_plots_keep_their_shape_and_share_the_scale_of_the_score(labelled):
    rows, fits = Scenes(labelled).leaves()[0].bars.rows, labelled.steps[0].fits
    scales = []
    for row in rows:
        x, y = np.reshape(row.plot.dots, (-1, 2)).T
        assert np.corrcoef(x, fits[row.name].residual)[0, 1] > 0.999
        scales.append(np.polyfit(fits[row.name].score, y, 1)[0])
    assert scales[0] == pytest.approx(scales[1], rel=0.01)


def test_a_run_beside_another_waits_through_its_moves_and_shows_what_it_left_out():
    own = replace(run_of("abcd", []), moves=[Move("a", 0.1, (*"abcd",))], start=(*"abcd",))
    replay = frames_of([own, run_of("abc", [], "score")], CHAIN)
    move = replay["frames"][titles(replay).index("Refinement, move 1 of 1")]
    assert move["scenes"][1]["text"] == "It has no such step."
    assert "least variance" in replay["frames"][0]["scenes"][1]["text"]
    assert [lane["unused"] for lane in replay["lanes"]] == [[], ["d"]]


def test_the_boxes_stand_still_whatever_was_found():
    one, other = (frames_of([run_of(order, [order[::3]])], CHAIN) for order in ("abcd", "dcba"))
    assert one["picture"]["boxes"] == other["picture"]["boxes"]


def test_a_graph_too_large_to_draw_keeps_its_bars():
    names = [f"c{number}" for number in range(60)]
    replay = frames_of([run_of(names, [])])
    bars = replay["frames"][0]["scenes"][0]["bars"]
    assert replay["picture"] is None
    assert len(bars["rows"]) == 40 and "the 40 least of 60" in bars["title"]
