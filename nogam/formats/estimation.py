"""One driver's question, as DAGitty and DoWhy take it."""

from __future__ import annotations

import networkx as nx

from nogam.errors import InputError
from nogam.estimation.answers import Driver
from nogam.formats import graph_writing
from nogam.formats.analysis import Analysis
from nogam.formats.python_lines import run_lines
from nogam.wording import quoted, suggestion


def dagitty_text(analysis: Analysis, name: str) -> str:
    """The graph with the driver as exposure, the outcome, and the adjustment set marked."""
    driver, graph = _question(analysis, name)
    roles = dict.fromkeys(driver.adjust_for, "adjusted")
    nx.set_node_attributes(graph, roles | {name: "exposure", driver.path[-1]: "outcome"}, "role")
    return graph_writing.write_graph(graph, "dagitty")


def dowhy_lines(analysis: Analysis, name: str) -> str:
    """A script that repeats the run, and gives DoWhy its rows, the graph and the question."""
    driver, graph = _question(analysis, name)
    rows = "table = result.data  # labels are held as their positions in result.categories"
    question = graph_writing.dowhy_lines(graph, name, driver.path[-1])
    return "\n".join([*run_lines(analysis), rows, "", question])


def _question(analysis: Analysis, name: str) -> tuple[Driver, nx.DiGraph]:
    found = {each.name: each for each in analysis.drivers.drivers} if analysis.drivers else {}
    if name not in found:
        raise InputError(f"{quoted(name)} is not among the drivers. {suggestion(name, found)}")
    driver, graph = found[name], analysis.evidence.mark(analysis.result).graph
    if not driver.drawn:  # the question only has a point with the open link turned round
        outcome = driver.path[-1]
        later = nx.descendants(graph, outcome) | {outcome}
        for parent in later.intersection(graph.pred[name]):
            graph.remove_edge(parent, name)
            graph.add_edge(name, parent)
    return driver, graph
