"""`nogam discover` and `nogam inspect`, as a user types them."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from nogam.cli import discover, main
from nogam.formats import FORMATS, read_graph
from nogam.model.local_scores import LocalScores
from tests.cluster import two_workers
from tests.tables.reading.samples import as_csv, as_xlsx, sample_table

TABLE = sample_table(200)
EDGES = {("température", "flow"), ("flow", "gain")}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("data.csv", index=False)
    Path("truth.csv").write_bytes(as_csv([("source", "target"), *EDGES]))


def nogam(line, *more, code=0, **keywords):
    done = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False, **keywords)
    assert done.exit_code == code, done.stderr
    return done


def printed(line, *more, **keywords):
    return pd.read_csv(io.BytesIO(nogam(line, *more, **keywords).stdout_bytes))


def edges_of(table):
    return set(zip(table["source"], table["target"], strict=True))


def test_edges_go_to_standard_output_and_the_verdict_to_standard_error():
    done = nogam("discover data.csv --truth truth.csv")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert list(table) == [
        "source",
        "target",
        "strength",
        "undecided",
        "confidence",
        "hidden_cause",
        "basis",
    ]
    assert edges_of(table) == EDGES
    assert "Checks: " in done.stderr and "SHD 0, SID 0, D_top 0" in done.stderr


def test_a_file_as_people_save_it_gives_the_same_output():
    clean = nogam("discover data.csv --no-checks").stdout
    rows = [["Trial"], [], list(TABLE), *TABLE.to_numpy().tolist(), ["Source: lab"]]
    messy = as_csv(rows, ";", "\r\n", "cp1252").replace(b".", b",")
    for content in (messy, as_xlsx(Notes=[["see next"]], Data=rows)):
        done = nogam("discover - --no-checks", input=content)
        assert done.stdout == clean and "Note: Skipped row 1" in done.stderr


def test_the_formats_on_offer_are_those_that_exist():
    assert list(FORMATS) == discover.FORMATS


def test_the_format_follows_the_suffix_unless_it_is_given():
    nogam("discover data.csv --no-checks -o graph.gml")
    assert set(nx.read_gml("graph.gml").edges) == EDGES
    nogam("discover data.csv --no-checks -o graph.gml --format tetrad")
    assert Path("graph.gml").read_bytes().startswith(b"Graph Nodes:")


def test_knowledge_overrules_the_data():
    Path("known.txt").write_text("/knowledge\nrequiredirect\ngain flow\n")
    for method in ("robust", "paper"):
        table = printed(f"discover data.csv --no-checks --knowledge known.txt --method {method}")
        assert ("gain", "flow") in edges_of(table)


def test_method_options_reach_the_method():
    lines = nogam("discover data.csv --method paper --gamma 0.5 --seed 3 --format python").stdout
    assert "gamma=0.5" in lines and "seed=3" in lines
    assert printed("discover data.csv --no-prune --show order")["variable"].tolist() == list(TABLE)


@pytest.mark.slow
def test_bootstrap_adds_the_frequency_wherever_it_runs():
    line = "discover data.csv --no-checks --bootstrap 4"
    local = printed(f"{line} --workers 1")
    assert list(local) == ["source", "target", "strength", "frequency"]
    assert local["frequency"].between(0.5, 1).all()
    with two_workers() as cluster:
        assert printed(f"{line} --scheduler {cluster.scheduler_address}").equals(local)


def test_a_saved_analysis_gives_every_answer_without_its_table():
    line = "discover data.csv --bootstrap 4 --workers 1 --truth truth.csv --save run.nogam"
    first = nogam(line).stdout
    Path("data.csv").unlink()
    assert nogam("discover run.nogam").stdout == first
    consensus = nogam("discover run.nogam --consensus 0.75 --format dot")
    assert set(read_graph(consensus.stdout_bytes).edges) == EDGES
    assert "at least 75% of 4 resamples" in consensus.stderr
    assert printed("discover run.nogam --show score")["shd"].tolist() == [0]
    assert edges_of(printed("discover run.nogam --show pairs")) >= EDGES
    assert edges_of(printed("discover run.nogam --show directions")) == EDGES
    assert printed("discover run.nogam --show variables")["name"].tolist() == list(TABLE)
    assert "opened as it was run" in nogam("discover run.nogam --seed 0", code=2).stderr


def test_drivers_are_shown_saved_and_handed_on():
    done = nogam("discover data.csv --outcome gain --show drivers --save run.nogam")
    table = pd.read_csv(io.StringIO(done.stdout)).set_index("driver")
    assert table["path"].to_dict() == {
        "flow": "flow -> gain",
        "température": "température -> flow -> gain",
    }
    assert table.loc["flow", "adjust_for"] == "température"
    assert "Summary: " in done.stderr and "driver of 'gain'" in done.stderr
    assert nogam("discover run.nogam --show drivers").stdout == done.stdout
    other = printed("discover run.nogam --outcome flow --show drivers")
    assert other["driver"].tolist() == ["température"]
    text = nogam("discover run.nogam --exposure flow --format dagitty").stdout
    for mark in ('"flow" [exposure]', '"gain" [outcome]', '"température" [adjusted]'):
        assert mark in text
    lines = nogam("discover run.nogam --exposure flow --format python").stdout
    assert "treatment=['flow'], outcome=['gain']" in lines and "nogam.read_table" in lines


def test_curve_and_what_if():
    curve = printed("discover data.csv --no-checks --curve température flow")
    assert np.abs(curve["mean"] - 5000 - 2000 * np.sin(curve["value"] / 5)).mean() < 100
    shifts = printed("discover data.csv --no-checks --what-if température -7.85")
    assert shifts.set_index("variable")["mean_after"]["flow"] == pytest.approx(3000, abs=150)
    assert "Caution: 90 is outside" in nogam("discover data.csv --what-if température 90").stderr


def test_a_what_if_of_several_changes_on_a_segment_is_fitted_once(monkeypatch):
    fitted, fit = [], LocalScores.fit
    nogam("discover data.csv --save run.nogam")
    monkeypatch.setattr(LocalScores, "fit", lambda f, *key: fitted.append(key) or fit(f, *key))
    asked = "discover run.nogam --what-if température 2 --shift flow -10% --where température ..0"
    nogam(f"{asked} --outcome gain --save again.nogam -o report.html")
    assert len(fitted) == len(set(fitted)) > 1
    words = "What if température is 2 and flow falls by 10%, where température is at most 0?"
    assert words in Path("report.html").read_text(encoding="utf-8")
    done = nogam(asked)
    assert f"The segment holds {(TABLE['température'] <= 0).sum()} of" in done.stderr
    assert pd.read_csv(io.StringIO(done.stdout))["variable"].tolist() == ["gain"]


def test_an_effect_is_printed_with_its_segments_and_cautions(own_data):
    asked = f"discover {own_data}/awkward/opposite-segments.csv --outcome spend --effect email"
    done = nogam(f"{asked} --randomised email")
    assert pd.read_csv(io.StringIO(done.stdout))["verdict"].tolist() == ["unclear"]
    assert "Segment: Where 'segment' is loyal: -" in done.stderr
    done = nogam(f"{asked} --between yes no --where segment new --among treated")
    [row] = pd.read_csv(io.StringIO(done.stdout)).itertuples()
    assert (row.before, row.among, row.verdict) == ("yes", "treated", "lowers")
    assert row.low < -20 < row.high


def test_an_open_link_is_a_question_and_a_limit():
    first, noise = np.random.default_rng(0).normal(size=(2, 300))
    pd.DataFrame({"a": first, "b": first + noise}).to_csv("data.csv", index=False)
    done = nogam("discover data.csv --show questions")
    assert done.stdout in ("first,second\na,b\n", "first,second\nb,a\n")
    assert "Limit: " in done.stderr and "settle the direction of none" in done.stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nothing.csv", "Cannot read 'nothing.csv'"),
        ("truth.csv", "At least 30 rows"),
        ("data.csv --columns flow", "Only one numeric column"),
        ("data.csv --columns flow gian", "Did you mean 'gain'"),
        ("data.csv --method magic", "Unknown method"),
        ("data.csv --alpha 1", "no option 'alpha'"),
        ("data.csv --knowledge truth.csv", "Line 1 of the knowledge file"),
        ("data.csv --bootstrap 0", "at least 2"),
        ("data.csv --consensus 0.5", "needs resamples"),
        ("data.csv --scheduler tcp://127.0.0.1:1", "--bootstrap N"),
        ("data.csv --show score", "--truth"),
        ("data.csv --show variables --no-checks", "needs the checks"),
        ("data.csv --show order --format gml", "prints CSV"),
        ("data.csv --curve flow gian", "Did you mean 'gain'"),
        ("data.csv --what-if flow much --save run.nogam", "cannot be set to 'much'"),
        ("data.csv --show drivers", "--outcome"),
        ("data.csv --show drivers --outcome gain --no-checks", "needs the checks"),
        ("data.csv --outcome gain --exposure flow", "--format dagitty"),
        ("data.csv --where flow 1..2", "Add --what-if or --shift"),
        ("data.csv --shift flwo 1", "Did you mean 'flow'"),
        ("data.csv -o data.csv", "would replace"),
        ("data.csv -o missing/edges.csv", "no folder"),
    ],
)
def test_bad_input_exits_2_with_one_message(line, cause):
    done = nogam(f"discover {line}", code=2)
    assert not Path("run.nogam").exists()
    assert done.stdout == "" and done.stderr.count("Error:") == 1 and cause in done.stderr


@pytest.mark.parametrize(
    "flags",
    [
        ["--columns", "flow", "a,b"],
        ["--columns", "flow", "--columns", "a,b"],
        ["--exclude", "gain,température"],
    ],
)
def test_ways_to_name_columns(flags):
    TABLE.assign(**{"a,b": TABLE["gain"] ** 2}).to_csv("data.csv", index=False)
    report = json.loads(nogam("inspect data.csv --json", *flags).stdout)
    assert [column["name"] for column in report["columns"] if column["used"]] == ["flow", "a,b"]


def test_inspect_reports_rows_columns_and_guesses():
    table = TABLE.assign(no=range(200))
    table.loc[:4, "flow"], table.loc[9, "gain"] = -999, 7
    table.to_csv("data.csv", index=False, sep=";")
    report = json.loads(nogam("inspect data.csv --json --missing -999 --missing gain=7").stdout)
    assert (report["rows_read"], report["rows_used"]) == (200, 200)
    assert [(c["name"], c["used"], c["reason"], c["missing"]) for c in report["columns"][1:]] == [
        ("flow", True, "continuous", 5),
        ("gain", True, "continuous", 1),
        ("no", False, "a row number", 0),
    ]
    assert report["reading"]["separator"] == ";"
    shown = nogam("inspect data.csv").stdout
    assert "--separator semicolon" in shown and "holds -999" in shown and "█" in shown


def test_inspect_shows_a_table_that_cannot_be_analysed_yet():
    done = nogam("inspect truth.csv")
    assert "source" in done.stdout and "At least 30 rows" in done.stderr


def test_output_is_utf8_in_any_locale():
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [sys.executable, "-m", "nogam", "discover", "data.csv", "--no-checks"],
        env=os.environ | locale,
        capture_output=True,
        check=True,
    )
    assert "température,flow" in done.stdout.decode()


@pytest.mark.slow
def test_all_output_survives_a_console_that_cannot_spell_the_names():
    TABLE.rename(columns={"flow": "流量"}).to_csv("data.csv", index=False)
    nogam("discover data.csv --outcome gain -o lines.py")
    for line, expected in (
        ("lines.py", rb"\u6d41\u91cf"),
        ("-m nogam inspect data.csv", "température".encode("cp1252")),
        ("-m nogam discover data.csv --outcome gain --show drivers", "流量".encode()),
    ):
        narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
        done = subprocess.run([sys.executable, *line.split()], env=narrow, capture_output=True)
        assert done.returncode == 0, done.stderr
        assert expected in done.stdout


def test_the_help_loads_no_numerical_library():
    script = "import sys, nogam.cli.discover, nogam.cli.inspect; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
