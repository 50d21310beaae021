import networkx as nx
import numpy as np
import pandas as pd
import psutil
import pytest

from nogam import InputError, Knowledge, discover, simulate, stability
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.stability import subsampling as resampling
from tests.cluster import two_workers
from tests.models import normals

RESAMPLES = 12


@pytest.fixture(scope="module")
def result():
    return discover(simulate(4, 4, 240, seed=5).data)


@pytest.fixture(scope="module")
def alone(result):
    return stability(result, RESAMPLES, workers=1)


def assert_same(first, second):
    np.testing.assert_array_equal(first.counts, second.counts)
    np.testing.assert_array_equal(first.strengths, second.strengths)


def test_a_real_arrow_is_stable_and_a_linear_gaussian_link_turns():
    a, b, c, d = normals(4, 600)
    table = pd.DataFrame({"a": a, "b": a**2 + b / 2, "c": c, "d": c + d})
    found = stability(table, 20, workers=1)
    assert found.frequency.at["a", "b"] == 1 and found.linked.at["c", "d"] == 1
    assert 0 < found.frequency.at["c", "d"] < 1
    assert found.linked.loc[["a", "b"], ["c", "d"]].max(axis=None) <= 0.1


def test_each_run_gets_distinct_rows_and_the_results_method_and_settings(monkeypatch):
    data, calls = simulate(3, 2, 100).data, []
    result = discover(data, "paper", cutoff=0.01)

    def spy(table, method, knowledge, **settings):
        calls.append((frozenset(table.data["x1"]), method, settings["cutoff"]))
        return result

    monkeypatch.setattr(resampling, "discover", spy)
    stability(result, 5, fraction=0.8, workers=1)
    assert len(set(calls)) == 5
    for rows, *settings in calls:
        assert len(rows) == 80 and rows < set(data["x1"]) and settings == ["paper", 0.01]


def test_the_answer_is_the_same_for_any_number_of_workers(result, alone):
    assert np.count_nonzero(alone.counts % RESAMPLES) > 0
    assert_same(stability(result, RESAMPLES, workers=2), alone)


def test_the_answer_follows_the_seed_and_not_the_order_of_rows(result, alone):
    table = result.data.sort_values("x3")
    assert_same(stability(table, RESAMPLES, workers=1), alone)
    other = stability(result, RESAMPLES, seed=1, workers=1)
    assert not np.array_equal(other.strengths, alone.strengths)


@pytest.mark.slow
def test_a_cluster_gives_the_same_answer_even_when_a_worker_stops_midway(result, alone):
    with two_workers() as cluster, cluster.get_client() as client:
        address = cluster.scheduler_address
        assert_same(stability(result, RESAMPLES, scheduler=address), alone)
        busy = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(busy) == 2 and min(busy.values()) > 0

        victim = psutil.Process(next(iter(cluster.workers.values())).pid)
        # Paused, it keeps the tasks that it is given, so some are sure to be lost with it.
        victim.suspend()

        def stop_one(report):
            if report.message.startswith("2 of"):
                victim.kill()

        assert_same(stability(result, RESAMPLES, scheduler=address, progress=stop_one), alone)
        assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE


def test_progress_counts_the_runs_and_can_cancel_them(result):
    seen = []

    def cancel_after_three(report):
        seen.append(report.fraction)
        if report.fraction >= 0.003:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        stability(result, 1000, workers=1, progress=cancel_after_three)
    assert seen == [0, 0.001, 0.002, 0.003]


def test_the_consensus_respects_the_knowledge_at_every_threshold():
    a, b, c, d = np.cumsum(normals(4, 200), axis=0)
    table = pd.DataFrame({"a": a, "b": b, "c": c, "d": d})
    knowledge = Knowledge([["c"], ["a"]], required=[("d", "a")], forbidden=[("c", "d")])
    found = stability(table, RESAMPLES, workers=1, knowledge=knowledge)
    assert set(found.before) == {("c", "a"), ("d", "a")}
    for threshold in (0.01, 0.5, 1):
        graph = found.consensus(threshold)
        assert graph.has_edge("d", "a") and not graph.has_edge("c", "d")
        assert not nx.has_path(graph, "a", "c")


def test_a_column_that_is_constant_in_a_resample_gets_a_note_and_keeps_its_required_edge():
    x, noise = normals(2, 30)
    table = pd.DataFrame({"site": ["far"] * 2 + ["near"] * 28, "x": x, "y": x + noise / 5})
    knowledge = Knowledge(required=[("site", "y")])
    found = stability(table, 20, workers=1, knowledge=knowledge, cause_only=["site"])
    assert found.frequency.at["site", "y"] == 1 and found.linked.at["x", "y"] > 0.8
    assert any("'site' had one value only" in note for note in found.notes)
    assert any("only 15 rows" in note for note in found.notes)


def test_the_smallest_table_can_be_resampled_with_its_outliers():
    data = simulate(3, 2, 30, mechanism="linear").data
    data.iloc[0, 0], data.iloc[1, 1] = 1e7, -1e7
    assert stability(data, 2, workers=1).rows == 15


def drawn_tables(monkeypatch, result):
    tables = []
    monkeypatch.setattr(resampling, "discover", lambda t, *_, **__: tables.append(t) or result)
    return stability(result, 4, workers=1), tables


def test_whole_subjects_are_drawn_whatever_they_are_called(monkeypatch):
    data = simulate(3, 2, 120, subjects=12, traits=["gaps"], seed=1).data
    result = discover(data, group="subject", workers=1)
    found, tables = drawn_tables(monkeypatch, result)
    assert "whole subjects" in found.notes[0]
    subject = data["subject"][result.data.index]
    for table in tables:
        drawn = subject[table.data.index]
        assert drawn.nunique() == 6 and len(drawn) == subject.isin(drawn).sum()
        assert (pd.factorize(drawn)[0] == pd.factorize(table.design.subjects)[0]).all()
    renamed = data.assign(subject=data["subject"].str[::-1])[::-1]
    _, others = drawn_tables(monkeypatch, discover(renamed, group="subject", workers=1))
    assert [set(t.data.index) for t in others] == [set(t.data.index) for t in tables]


def test_a_series_is_drawn_in_blocks_with_its_trends(monkeypatch):
    result = discover(normals(2, 401).T, lags=1, workers=1)
    found, tables = drawn_tables(monkeypatch, result)
    assert "blocks of 20 steps" in found.notes[0]
    for table in tables:
        steps = table.data.index.to_numpy()
        assert len(steps) == 200 and (np.diff(steps) > 1).sum() <= 10
        np.testing.assert_array_equal(table.design.trends, result.design.trends[:, steps - 1])
    assert ("X1 (t-1)", "X2") in found.before


def test_labels_and_gaps_are_resampled_as_they_are():
    x, noise, chance = normals(3, 400)
    table = pd.DataFrame({"x": x, "bought": np.where(3 * x + noise > 0, "yes", "no")})
    found = stability(table.assign(x=np.where(chance > 1, np.nan, x)), 3, workers=1)
    assert found.linked.at["x", "bought"] == 1 and found.rows == 200


def test_frequencies_are_marked_on_the_single_runs_edges(result, alone):
    graph = Diagnostics(stability=alone).mark(result).graph
    assert graph.edges and graph.edges == result.graph.edges
    for cause, effect, frequency in graph.edges(data="frequency"):
        assert frequency == alone.frequency.at[cause, effect]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"resamples": 1}, "at least 2"),
        ({"resamples": 10**9}, "at most 10,000"),
        ({"fraction": 1}, "leaves some out"),
        ({"fraction": 0.01}, "at least 10"),
        ({"seed": -1}, "at least 0"),
        ({"workers": 0}, "at least 1"),
        ({"method": "paper"}, "Leave out method"),
    ],
)
def test_bad_arguments_are_refused(result, arguments, remedy):
    with pytest.raises(InputError, match=remedy):
        stability(result, **arguments)
