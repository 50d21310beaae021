"""One driver's question, as DAGitty and DoWhy take it."""

from __future__ import annotations

import networkx as nx

from nogam.errors import InputError
from nogam.evidence import Driver
from nogam.formats.analysis import Analysis
from nogam.formats.graph_writing import write_graph
from nogam.wording import quoted, suggestion


def dagitty_text(analysis: Analysis, name: str) -> str:
    """The graph with the driver as exposure, the outcome, and the adjustment set marked."""
    driver, graph = _question(analysis, name)
    roles = dict.fromkeys(driver.adjust_for, "adjusted")
    nx.set_node_attributes(graph, roles | {name: "exposure", driver.path[-1]: "outcome"}, "role")
    return write_graph(graph, "dagitty")


def dowhy_lines(analysis: Analysis, name: str) -> str:
    """Python that hands the question to DoWhy."""
    driver, graph = _question(analysis, name)
    return (
        "import networkx as nx\nfrom dowhy import CausalModel\n\n"
        f"graph = nx.DiGraph({list(graph.edges)!r})\n"
        f"model = CausalModel(result.data, [{name!r}], [{driver.path[-1]!r}], graph)\n"
    )


def _question(analysis: Analysis, name: str) -> tuple[Driver, nx.DiGraph]:
    found = {each.name: each for each in analysis.drivers.drivers} if analysis.drivers else {}
    if name not in found:
        raise InputError(f"{quoted(name)} is not among the drivers. {suggestion(name, found)}")
    return found[name], analysis.evidence.mark(analysis.result).graph
