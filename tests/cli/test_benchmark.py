import io
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from nogam import simulate
from nogam.cli import main

SMALL = "--nodes 4 --rows 100 --seeds 2 --workers 1"


def benchmark(line):
    return CliRunner().invoke(main, ["benchmark", *shlex.split(line)], catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("nogam.cli.progress._SECONDS_APART", 0)
    world = simulate(4, 3, 150)
    world.data.to_csv("=data.csv", index=False)
    pd.DataFrame(list(world.graph.edges), columns=["source", "target"]).to_csv(
        "edges.csv", index=False
    )
    (tmp_path / "strange.csv").write_text("source,target\nx1,dose\n")
    (tmp_path / "cycle.csv").write_text("source,target\nx1,x2\nx2,x3\nx3,x1\n")
    return tmp_path


def test_the_grid_goes_to_standard_output_as_tidy_csv():
    done = benchmark(f"{SMALL} --method empty --method cam --density 0.5 --density 1")
    results = pd.read_csv(io.StringIO(done.stdout))
    assert done.exit_code == 0 and len(results) == 8 and set(results["seed"]) == {100, 101}
    empty = results[results["method"] == "empty"]
    assert (empty["shd"] == 4 * empty["density"]).all()
    assert "8 of 8 runs done" in done.stderr and "4.0 ± 0.0" in done.stderr


def test_with_a_file_the_summary_is_printed_and_more_seeds_resume():
    benchmark(f"{SMALL} --method empty -o runs.csv")
    done = benchmark(f"{SMALL} --method empty -o runs.csv --seeds 3 --summary summary.csv")
    assert "1 of 1 runs done, besides 2 already in the file" in done.stderr
    assert "| empty  | 3    | 4.0 ± 0.0 |" in done.stdout
    assert pd.read_csv("summary.csv")[["runs", "shd_mean"]].to_numpy().tolist() == [[3, 4]]


def test_a_data_file_is_scored_and_a_changed_truth_is_scored_afresh(folder):
    line = "--data =data.csv --truth edges.csv --method empty --method robust --workers 1 -o r.csv"
    assert "| empty  | 1    | 3.0 " in benchmark(line).stdout
    (folder / "edges.csv").write_text("source,target\nx1,x2\n")
    assert "| empty  | 1    | 1.0 " in benchmark(line).stdout
    assert pd.read_csv("r.csv")["data"].str.startswith("file:=data.csv:").tolist() == [True] * 4


def test_options_pick_runs_of_a_preset():
    done = benchmark("--preset resit --method empty --nodes 4 --seeds 1 --workers 1")
    assert pd.read_csv(io.StringIO(done.stdout))["rows"].tolist() == [100, 500]


def test_stored_results_are_labelled_and_stand_beside_the_papers():
    done = benchmark("--preset paper --stored --graph er --noise beta --nodes 10 --density 1")
    assert "Stored results" in done.stderr
    assert "SHD reported" in done.stdout and "1.1 ± 1.5" in done.stdout


def test_a_failed_run_is_reported_and_sets_the_status(monkeypatch):
    monkeypatch.setattr("ges.fit", lambda *_: 1 / 0)
    done = benchmark(f"{SMALL} --method ges")
    assert done.exit_code == 1 and "2 failed with ZeroDivisionError" in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--seeds 0", "seeds is 0"),
        ("--workers 0", "workers is 0"),
        ("--data =data.csv", "both --data and --truth"),
        ("--data =data.csv --truth strange.csv", "dose"),
        ("--data =data.csv --truth cycle.csv", "cycle"),
        ("--data absent.csv --truth edges.csv", "absent.csv"),
        ("--data =data.csv --truth edges.csv --noise beta", "--noise does not go with --data"),
        ("--preset paper --nodes 7", "no such run with --nodes 7"),
        ("--preset paper --order-only", "--order-only does not go with --preset"),
        ("--preset speed --seeds 2", "--seeds does not go with"),
        ("--preset speed -o edges.csv", "Name a new file"),
        ("--preset quick --stored --first-seed 9000", "None of these runs is stored"),
        ("--stored", "Only the presets"),
        ("--retry-failed", "--output"),
        ("-o edges.csv", "not a results file"),
        ("-o absent/runs.csv", "folder that exists"),
        ("-o runs.csv --summary runs.csv", "would overwrite"),
    ],
)
def test_bad_input_gets_one_message_and_harms_no_file(folder, line, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = benchmark(line)
    assert done.exit_code == 2 and message in done.stderr and not done.stdout
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
