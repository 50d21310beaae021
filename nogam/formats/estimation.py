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
    driver, outcome, graph = _question(analysis, name)
    roles = dict.fromkeys(driver.adjust_for, "adjusted")
    nx.set_node_attributes(graph, roles | {name: "exposure", outcome: "outcome"}, "role")
    return graph_writing.write_graph(graph, "dagitty")


def dowhy_lines(analysis: Analysis, name: str) -> str:
    """A script that repeats the run, and gives DoWhy its rows, the graph and the question."""
    result, (driver, outcome, graph) = analysis.result, _question(analysis, name)
    rows = ["table = result.data.copy()  # labels are held as their positions in result.categories"]
    if logged := list(result.logged):
        rows.append(f"logged = {logged!r}  # analysed as logarithms: back to the table's units")
        rows.append("table[logged] = table[logged].transform('exp')")
    if result.design.weights is not None:
        rows.append("weights = result.design.weights  # DoWhy is not given these")
    rows.append(f"adjust_for = {list(driver.adjust_for)!r}  # what nogam held fixed")
    question = graph_writing.dowhy_lines(graph, name, outcome)
    return "\n".join([*run_lines(analysis), *rows, "", question])


def _question(analysis: Analysis, name: str) -> tuple[Driver, str, nx.DiGraph]:
    """The graph gets a path from the driver to the outcome, without which no tool would look."""
    found = analysis.drivers
    if found is None or (driver := found.driver(name)) is None:
        names = [each.name for each in (*found.drivers, *found.others)] if found else []
        raise InputError(f"{quoted(name)} is not among the drivers. {suggestion(name, names)}")
    outcome, graph = found.outcome, analysis.evidence.mark(analysis.result).graph
    later = nx.descendants(graph, outcome) | {outcome}
    turned = later.intersection(graph.pred[name])
    graph.remove_edges_from((parent, name) for parent in turned)
    graph.add_edges_from((name, parent) for parent in sorted(turned))
    if not nx.has_path(graph, name, outcome):
        graph.add_edge(name, outcome)
    return driver, outcome, graph
