import pickle
from dataclasses import replace

import networkx as nx
import pytest

import nogam
from nogam.methods.pruning import selection
from nogam.model import local_scores as local_scores
from nogam.parallel import Pool


@pytest.fixture(scope="module")
def table():
    return nogam.simulate(6, 8, 300, mechanism="monotone", traits=["kinds", "gaps"], seed=1).data


def outcome(result):
    return result.order, result.moves, list(result.graph.edges(data=True))


def test_worker_processes_give_the_same_graph_and_checks(table, monkeypatch):
    alone = nogam.discover(table, workers=1)
    edges, asked = nogam.check(alone, workers=1).edges, []

    def leave_all_to_the_worker(pool):
        asked.append(pool)

    monkeypatch.setattr(selection, "_WORTH_WORKERS", 0)
    monkeypatch.setattr(Pool, "_take", leave_all_to_the_worker)
    shared = nogam.discover(table, workers=2)
    assert outcome(shared) == outcome(alone) and len(asked) > 10
    assert nogam.check(shared, workers=2).edges == edges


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


def test_a_stated_order_spares_the_checks_some_fits(monkeypatch):
    world = nogam.simulate(6, 8, 300, mechanism="monotone", seed=1)
    tiers = [[name] for name in nx.topological_sort(world.graph)]
    results = [
        replace(nogam.discover(world.data, knowledge=known, workers=1), memory={})
        for known in (None, nogam.Knowledge(tiers))
    ]
    fits, fit = [], local_scores.fit_family
    monkeypatch.setattr(local_scores, "fit_family", lambda *given: fits.append(1) or fit(*given))
    nogam.check(results[0], workers=1)
    without_order = len(fits)
    nogam.check(results[1], workers=1)
    assert 0 < len(fits) - without_order < without_order
