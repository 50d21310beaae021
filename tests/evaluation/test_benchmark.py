import pandas as pd
import pytest

from nogam import InputError, compare, discover, simulate
from nogam.evaluation import benchmark
from nogam.evaluation.benchmark import run_benchmark
from nogam.evaluation.contenders import BUILT_IN
from nogam.evaluation.grid import simulated_grid
from nogam.evaluation.presets import PRESETS
from tests.cluster import two_workers

SMALL = {"nodes": [4], "rows": [100]}
RUNS = simulated_grid(["empty", "ges"], range(3), **SMALL)


def figures(results):
    return results.drop(columns="seconds")


@pytest.fixture
def calls(monkeypatch):
    made, real = [], benchmark.run_contender

    def counting(name, table, seed, **settings):
        made.append((name, seed))
        return real(name, table, seed, **settings)

    monkeypatch.setattr(benchmark, "run_contender", counting)
    return made


def test_a_line_holds_what_discover_and_compare_give():
    settings = {"graph": "sf", "mechanism": "neural", "noise": "gamma", "units": "random"}
    axes = {name: [value] for name, value in settings.items()}
    runs = simulated_grid(["paper-lasso"], [7], density=[1.5], **SMALL, **axes)
    [line] = run_benchmark(runs, workers=1).itertuples()
    world = simulate(4, 6, 100, seed=7, **settings)
    scores = compare(discover(world.data, "paper", seed=7, regressor="lasso"), world.graph)
    assert (line.shd, line.sid, line.d_top) == (scores.shd, scores.sid, scores.d_top)
    assert line.f1 == round(scores.f1, 4) and line.seconds > 0


def test_every_contender_runs_and_only_two_lack_an_order():
    results = run_benchmark(simulated_grid(BUILT_IN, [0], **SMALL), workers=1)
    assert set(results["status"]) == {"ok"}
    assert set(results["method"][results["d_top"].isna()]) == {"ges", "empty"}
    assert results.set_index("method")["shd"]["empty"] == 4


def test_edges_at_columns_that_a_method_left_out_are_missed_and_peers_get_every_column():
    runs = simulated_grid(["paper", "ges"], [0], density=[1.5], trait=["kinds"], **SMALL)
    published, ges = run_benchmark(runs, workers=1).itertuples()
    assert published.data == "simulated:kinds"
    assert published.edges_found <= 1 < ges.edges_found and published.shd >= 5


def test_a_series_is_scored_with_its_lags():
    runs = simulated_grid(["robust", "empty"], [0], nodes=[3], rows=[400], trait=["lags=1"])
    robust, empty = run_benchmark(runs, workers=1).itertuples()
    assert empty.shd == 6 and robust.shd <= 3


def test_a_real_set_that_does_not_ship_is_asked_for_before_any_run(tmp_path, monkeypatch, calls):
    monkeypatch.setenv("NOGAM_TEST_DATA", str(tmp_path))
    runs = [run for run in PRESETS["real"].runs() if run.method == "empty"]
    with pytest.raises(InputError, match="Set NOGAM_TEST_DATA to a folder with light-tunnel/data"):
        run_benchmark(runs, workers=1)
    assert not calls


def test_an_order_alone_has_no_graph_scores():
    results = run_benchmark(
        simulated_grid(["cam", "sort-r2"], [0], prune=False, **SMALL), workers=1
    )
    assert results["d_top"].notna().all() and results[["shd", "sid", "f1"]].isna().all(axis=None)


def test_an_interrupted_benchmark_resumes(tmp_path, calls):
    path = tmp_path / "results.csv"

    def interrupt(_):
        if len(pd.read_csv(path)) == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_benchmark(RUNS, path, workers=1, progress=interrupt)
    path.write_text(path.read_text() + "simulated,er,4,1.0,gp,nor")
    calls.clear()
    resumed = run_benchmark(RUNS, path, workers=1)
    assert calls == [("empty", 2), ("ges", 2)]
    assert figures(resumed).equals(figures(run_benchmark(RUNS, workers=1)))
    assert len(run_benchmark(RUNS[:1], path, workers=1)) == 1
    assert len(pd.read_csv(path)) == 6


def test_a_failed_run_is_recorded_and_repeated_only_on_request(tmp_path, monkeypatch, calls):
    def exhaust(*_):
        raise MemoryError("no room,\nat all")

    path = tmp_path / "results.csv"
    with monkeypatch.context() as patch:
        patch.setattr("ges.fit", exhaust)
        run_benchmark(RUNS[:3], path, workers=1)
    calls.clear()
    results = run_benchmark(RUNS[:3], path, workers=1)
    assert results["status"].tolist() == ["ok", "failed", "ok"] and not calls
    assert results["error"][1] == "MemoryError: no room, at all" and pd.isna(results["shd"][1])
    run_benchmark(RUNS[:3], path, retry_failed=True, workers=1)
    assert calls == [("ges", 0)] and pd.read_csv(path)["status"].tolist() == ["ok"] * 3


@pytest.mark.slow
def test_a_cluster_gives_the_same_figures():
    with two_workers() as cluster:
        spread = run_benchmark(RUNS, scheduler=cluster.scheduler_address)
    assert figures(spread).equals(figures(run_benchmark(RUNS, workers=1)))


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({"nodes": [5], "density": [4]}, "room for 0 to 2 edges a node"),
        ({"density": [float("nan")]}, "not nan"),
        ({"nodes": [1]}, "nodes is 1"),
        ({"trait": ["kinds+hidden"]}, "Unknown trait 'hidden'"),
        ({"rows": [3]}, "rows is 3"),
        ({"prune": False}, "'ges' has no order"),
    ],
)
def test_an_impossible_grid_is_refused_before_any_run(axes, message):
    with pytest.raises(InputError, match=message):
        simulated_grid(["ges"], [0], **axes)
