"""Every way to take a result away, for the command line and the app alike."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nogam.diagnostics.links import link_kind
from nogam.errors import check_choice
from nogam.formats.analysis import Analysis
from nogam.formats.graph_writing import WRITERS, edge_table, write_graph
from nogam.formats.names import renamed
from nogam.formats.python_lines import python_lines
from nogam.formats.saved import save_analysis
from nogam.formats.spreadsheet import write_table
from nogam.tables.reading.grids.headers import FORMULA
from nogam.wording import counted, joined, listed, quoted

if TYPE_CHECKING:
    from nogam.estimating import Effects


@dataclass(frozen=True)
class Format:
    """What a download button needs. `binary` output is not for a terminal."""

    title: str
    suffix: str
    mime: str
    binary: bool = False


FORMATS = {
    "csv": Format("Edge list (CSV)", ".csv", "text/csv"),
    "adjacency": Format("Adjacency matrix (CSV)", ".adjacency.csv", "text/csv"),
    "gml": Format("GML, for DoWhy", ".gml", "text/plain"),
    "graphml": Format("GraphML", ".graphml", "application/xml"),
    "dot": Format("DOT, for Graphviz", ".dot", "text/vnd.graphviz"),
    "dagitty": Format("DAGitty text", ".dagitty.txt", "text/plain"),
    "tetrad": Format("Tetrad graph text", ".tetrad.txt", "text/plain"),
    "svg": Format("Picture (SVG)", ".svg", "image/svg+xml"),
    "png": Format("Picture (PNG)", ".png", "image/png", binary=True),
    "html": Format("Report (HTML)", ".html", "text/html"),
    "python": Format("Python lines", ".py", "text/x-python"),
    "analysis": Format("Saved analysis", ".nogam", "application/zip", binary=True),
}


def export(analysis: Analysis, key: str, model: Effects | None = None) -> bytes:
    """The file for one key of FORMATS. Text is UTF-8. The report uses the fits of `model`."""
    check_choice("format", key, FORMATS)
    if key == "analysis":
        return save_analysis(analysis)
    if key == "python":
        return python_lines(analysis).encode()
    if key == "csv":
        return _edge_list(analysis).encode()
    if key in WRITERS:
        return write_graph(analysis.graph, key).encode()
    # Drawing loads Plotly and SciPy's optimisers, which the text formats can do without.
    if key == "html":
        from nogam.formats.report import html_report

        return html_report(analysis, model).encode()
    from nogam.formats.picture import graph_png, graph_svg

    drawn = analysis.graph, analysis.comparison
    look: dict[str, Any] = {"lagged": analysis.result.design.lagged, "outcome": analysis.outcome}
    look |= {"tiers": analysis.tiers, "drivers": analysis.clear_drivers}
    return graph_png(*drawn, **look) if key == "png" else graph_svg(*drawn, **look).encode()


def export_notes(analysis: Analysis, key: str) -> list[str]:
    """What that format changes or cannot hold."""
    graph, notes = analysis.graph, []
    if changes := renamed(graph, key):
        pairs = (f"{quoted(old)} as {quoted(new)}" for old, new in changes.items())
        notes.append(f"This format cannot hold every name, so it has {joined(pairs)}.")
    if key in ("csv", "adjacency") and (risky := [name for name in graph if FORMULA.match(name)]):
        notes.append(f"An apostrophe keeps spreadsheets from running {listed(risky)} as a formula.")
    kinds = Counter(link_kind(marks) for *_, marks in graph.edges(data=True))
    doubted = kinds.total() - kinds["arrow"]
    unmarked = {"adjacency": doubted, "tetrad": doubted - kinds["hidden"]}.get(key)
    if unmarked:
        notes.append(
            f"This format draws {counted(unmarked, 'link')} like an arrow to believe, though the "
            "data do not settle it. The edge list marks each link's kind."
        )
    return notes


def _edge_list(analysis: Analysis) -> str:
    """Its columns follow from what was asked for, even when no edge is found."""
    has = {
        "strength": analysis.result.settings.get("prune", True),
        "frequency": analysis.evidence.stability is not None,
        **dict.fromkeys(
            ("undecided", "confidence", "hidden_cause", "basis"), bool(analysis.evidence.checks)
        ),
    }
    table = edge_table(analysis.graph)
    marks = [mark for mark, asked in has.items() if asked or mark in table]
    return write_table(table.reindex(columns=["source", "target", *marks]))
