import os
import pickle
import time

import psutil
import pytest

import nogam
from nogam.methods import team
from nogam.model import local_scores as local_scores


@pytest.fixture(scope="module")
def table():
    return nogam.simulate(6, 8, 300, mechanism="monotone", traits=["kinds", "gaps"], seed=1).data


def outcome(result):
    return result.order, result.moves, list(result.graph.edges(data=True))


def test_a_team_gives_the_same_result_and_leaves_no_process(table, monkeypatch):
    forks, fork = [], os.fork
    monkeypatch.setattr(team, "_WORTH_FORKING", -1)
    monkeypatch.setattr(os, "fork", lambda: forks.append(fork()) or forks[-1])
    shared, alone = (nogam.discover(table, workers=count) for count in (2, 1))
    assert outcome(shared) == outcome(alone)
    assert nogam.check(shared, workers=2).edges == nogam.check(alone, workers=1).edges
    assert forks and not any(map(psutil.pid_exists, forks))


def test_helpers_spare_the_leader_fits(table, monkeypatch):
    fits, fit, leader = [], local_scores.fit_family, os.getpid()

    def counted(*given):
        fits.append(1)
        if os.getpid() == leader:
            time.sleep(pause)
        return fit(*given)

    monkeypatch.setattr(team, "_WORTH_FORKING", -1)
    monkeypatch.setattr(local_scores, "fit_family", counted)
    pause = 0
    nogam.discover(table, workers=1)
    alone, pause = len(fits), 0.02
    nogam.discover(table, workers=3)
    assert len(fits) - alone < alone / 2


def test_the_search_goes_on_alone_when_a_helper_dies_in_a_fit_it_claimed(table, monkeypatch):
    alone, fit, leader = nogam.discover(table, workers=1), local_scores.fit_family, os.getpid()
    monkeypatch.setattr(team, "_WORTH_FORKING", -1)
    monkeypatch.setattr(
        local_scores,
        "fit_family",
        lambda *given: fit(*given) if os.getpid() == leader else os._exit(1),
    )
    assert outcome(nogam.discover(table, workers=2)) == outcome(alone)


def test_the_search_goes_on_alone_when_it_cannot_fork(table, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(team, "_WORTH_FORKING", -1)
    monkeypatch.setattr(os, "fork", refuse)
    assert outcome(nogam.discover(table, workers=2)) == outcome(nogam.discover(table, workers=1))


def test_a_correction_gives_the_graph_of_a_fresh_run_from_few_new_fits(table, monkeypatch):
    fits, fit = [], local_scores.fit_family
    monkeypatch.setattr(local_scores, "fit_family", lambda *given: fits.append(1) or fit(*given))
    first = pickle.loads(pickle.dumps(nogam.discover(table, workers=1)))
    before, known = len(fits), nogam.Knowledge(required=[next(iter(first.graph.edges))[::-1]])
    again = nogam.discover(first, knowledge=known, workers=1)
    assert len(fits) - before < before / 2
    fresh = nogam.discover(table, knowledge=known, workers=1)
    assert outcome(again) == outcome(fresh) and sorted(again.notes) == sorted(fresh.notes)


def test_a_rerun_refuses_other_settings(table):
    with pytest.raises(nogam.InputError, match="as it was found"):
        nogam.discover(nogam.discover(table[:60], workers=1), sparsity=3)
