import networkx as nx
import pytest

from tests.formats.samples import NAMES, full_analysis


@pytest.fixture
def graph():
    """A chain through awkward names, and one node on its own."""
    chain = nx.path_graph(NAMES[:-1], nx.DiGraph)
    for at, edge in enumerate(chain.edges):
        chain.edges[edge].update(strength=0.25, frequency=0.5, undecided=at == 0)
    chain.add_node(NAMES[-1])
    return chain


@pytest.fixture(scope="session")
def analysis():
    return full_analysis()
