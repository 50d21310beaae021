import networkx as nx
import numpy as np
import pytest
from scipy import stats

import nogam
from nogam.simulation import GRAPHS, MECHANISMS
from nogam.simulation.mechanisms import draw_mechanism
from nogam.simulation.noise import FAMILIES, noise_density, standard_noise


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(("nodes", "edges"), [(2, 0), (2, 1), (10, 40), (10, 45), (30, 7)])
def test_graph_is_acyclic_with_the_edges_asked_for(graph, nodes, edges):
    truth = nogam.simulate(nodes, edges, 5, graph=graph, mechanism="linear").graph
    assert (len(truth), len(truth.edges)) == (nodes, edges)
    assert nx.is_directed_acyclic_graph(truth)


def test_scale_free_graphs_have_larger_hubs():
    def hub(graph, seed):
        truth = nogam.simulate(60, 60, 5, graph=graph, mechanism="linear", seed=seed).graph
        return max(degree for _, degree in truth.degree)

    assert sum(hub("sf", seed) for seed in range(4)) > 1.5 * sum(hub("er", s) for s in range(4))


@pytest.mark.parametrize("family", FAMILIES)
def test_noise_is_standard_and_matches_its_density(family):
    sample = standard_noise(family, 100_000, np.random.default_rng(0))
    assert (sample.mean(), sample.std()) == pytest.approx((0, 1), abs=0.02)
    grid = np.linspace(0, 1, 1001)
    inside = np.mean((sample > 0) & (sample < 1))
    assert inside == pytest.approx(np.trapezoid(noise_density(family, grid), grid), abs=0.01)


def test_gaussian_process_has_unit_variance_and_bandwidth():
    rng = np.random.default_rng(0)
    draws = np.array([draw_mechanism("gp", 2, rng)(np.eye(2) / 2**0.5) for _ in range(2000)])
    assert np.cov(draws.T)[0] == pytest.approx([1, np.exp(-0.5)], abs=0.08)


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_the_seed_fixes_the_data(mechanism):
    first, again, other = (
        nogam.simulate(4, rows=20, mechanism=mechanism, seed=s) for s in (1, 1, 2)
    )
    assert first.data.equals(again.data)
    assert not first.data.equals(other.data)


def test_neither_position_nor_name_gives_the_order_away():
    graphs = [nogam.simulate(10, 20, 2, mechanism="linear", seed=seed).graph for seed in range(40)]
    forward = [int(a[1:]) < int(b[1:]) for graph in graphs for a, b in graph.edges]
    assert np.mean(forward) == pytest.approx(0.5, abs=0.08)


def test_units_rescale_the_same_rows():
    raw, standard, random = (
        nogam.simulate(units=u).data for u in ("raw", "standardised", "random")
    )
    assert np.allclose(standard, stats.zscore(raw))
    factors = (random / raw).to_numpy()
    assert np.allclose(factors, factors[0])
    assert 0.1 <= factors.min() < factors.max() / 5 <= 2


def test_an_intervention_moves_descendants_alone():
    simulation = nogam.simulate(6, 6, mechanism="linear", units="random", seed=1)
    cause = next(iter(simulation.graph.edges))[0]
    low, high = (simulation.intervene({cause: value}) for value in (-1, 1))
    assert np.allclose(high[cause], 1)
    moved = set(low.columns[(low != high).any()])
    assert moved == {cause} | nx.descendants(simulation.graph, cause)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"nodes": 1}, "at least 2"), ({"edges": 46}, "room for 45"), ({"noise": "pink"}, "gumbel")],
)
def test_a_bad_setting_is_refused(arguments, message):
    with pytest.raises(nogam.InputError, match=message):
        nogam.simulate(**arguments)
