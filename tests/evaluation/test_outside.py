"""The packages are not installed for the tests, so small stand-ins take their places."""

import sys

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

from nogam import InputError, Knowledge, simulate
from nogam.cli import main
from nogam.evaluation.benchmark import run_benchmark
from nogam.evaluation.contenders import offered, run_contender
from nogam.evaluation.grid import simulated_grid
from nogam.evaluation.outside import environment
from nogam.evaluation.outside.graphs import one_member
from nogam.tables import prepare

# It draws an edge from the most skewed column to the least, in lingam's notation.
LINGAM = """
import os, numpy as np
class DirectLiNGAM:
    def fit(self, values):
        print("chatter")
        if len(values) == 41: raise ValueError("too few")
        if len(values) == 42: os._exit(1)
        assert np.allclose(values.mean(0), 0) and np.allclose(values.std(0), 1)
        self.causal_order_ = np.argsort(-(values**3).mean(0))
        self.adjacency_matrix_ = np.zeros((values.shape[1],) * 2)
        self.adjacency_matrix_[self.causal_order_[-1], self.causal_order_[0]] = -0.5
        return self
"""


@pytest.fixture(scope="module")
def stand_in(tmp_path_factory):
    place = tmp_path_factory.mktemp("peers")
    (place / "lingam.py").write_text(LINGAM)
    (place / "pygam.py").touch()
    (place / "requirements.txt").write_bytes(environment._REQUIREMENTS.read_bytes())
    (place / "bin").mkdir()
    python = place / "bin" / "python"
    python.write_text(f'#!/bin/sh\nshift\nPYTHONPATH="{place}" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    return place


@pytest.fixture
def peers(stand_in, monkeypatch):
    monkeypatch.setenv("NOGAM_PEERS", str(stand_in))


def table(rows=200):
    data = simulate(3, 0, rows).data
    return data.assign(x1=-np.exp(data["x1"]), x3=np.exp(data["x3"]))


def test_a_peer_gets_every_column_and_its_answer_comes_back_by_name(peers):
    data = table().assign(site=["north", "south"] * 100)
    data.loc[:9, "x2"] = np.nan
    for seed in range(3):
        outcome = run_contender("lingam", prepare(data), seed)
        assert list(outcome.graph.edges) == [("x3", "x1")] and list(outcome.graph) == list(data)
        assert outcome.order[::3] == ["x3", "x1"]
    assert "190 complete rows of 200" in outcome.notes[0] and "labels" in outcome.notes[1]
    assert "lingam" in offered()


def test_a_failure_is_named_and_the_next_run_works(peers):
    for rows, message in ((41, "ValueError: too few"), (42, "without an answer")):
        with pytest.raises(InputError, match=message):
            run_contender("lingam", prepare(table(rows)), 0)
    assert run_contender("lingam", prepare(table()), 0).graph.edges
    with pytest.raises(InputError, match="cannot honour"):
        run_contender("lingam", prepare(table()), 0, knowledge=Knowledge([["x1"], ["x2"]]))


def test_without_the_environment_no_run_starts_and_the_command_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("NOGAM_PEERS", str(tmp_path / "none"))
    finished = []
    with pytest.raises(InputError, match="nogam benchmark --install-peers"):
        run_benchmark(simulated_grid(["empty", "pc"], [0]), workers=1, finished=finished.append)
    assert not finished and "pc" not in offered()


def test_a_folder_with_other_files_is_not_installed_into(tmp_path, monkeypatch):
    monkeypatch.setenv("NOGAM_PEERS", str(tmp_path))
    (tmp_path / "thesis.tex").touch()
    run = CliRunner().invoke(main, ["benchmark", "--install-peers"])
    assert (run.exit_code, "holds something else" in run.stderr) == (2, True)
    assert len(list(tmp_path.iterdir())) == 1


def test_the_seed_picks_among_the_members_of_a_class():
    chain = [tuple(pair) for pair in ("ab", "ba", "bc", "cb")]
    members = [one_member("abc", chain, seed) for seed in range(20)]
    assert len({frozenset(each.edges) for each in members}) == 3
    assert all(each.in_degree("b") < 2 for each in members)
    assert all(undecided for each in members for *_, undecided in each.edges(data="undecided"))


def test_arrows_in_a_cycle_keep_their_links():
    graph = one_member("abcd", [tuple(pair) for pair in ("ab", "bc", "ca", "cd", "dc")], 0)
    assert nx.is_directed_acyclic_graph(graph) and len(graph.edges) == 4
    assert {a + b for a, b, undecided in graph.edges(data="undecided") if not undecided} == {
        "ab",
        "bc",
    }
