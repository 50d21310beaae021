"""The analysis as one HTML page for a reader who was not there."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.metadata import version

import pandas as pd

from nogam.datasets import EXAMPLES
from nogam.evidence import effects
from nogam.figures.evidence import (
    curve_figure,
    pair_figure,
    residual_figure,
    stability_matrix,
    what_if_figure,
)
from nogam.figures.replay import error_bars
from nogam.formats.analysis import Analysis
from nogam.formats.graph_writing import edge_table
from nogam.formats.page import bullets, folded, page, plot, plots, table, tag
from nogam.formats.picture import graph_svg
from nogam.formats.python_lines import python_lines
from nogam.tables import inspect_table
from nogam.wording import counted

_MOST_PLOTS = 12
_NO_ADVICE = "Nothing to do."


def html_report(analysis: Analysis) -> str:
    """A section for each thing that the analysis holds. The graph needs no JavaScript."""
    example = EXAMPLES.get(analysis.example or "")
    title = f"Causal graph of {example.title if example else analysis.source}"
    result = analysis.result
    facts = (
        f"{counted(len(result.order), 'variable')}, {counted(len(result.data), 'row')} and "
        f"{counted(len(analysis.graph.edges), 'edge')}, found by nogam {version('nogam')} with "
        f"the {result.method} method."
    )
    parts = [tag("h1", title), tag("p", facts, "quiet")]
    for section in (_graph, _truth, _stability, _checks, _effects, _inputs, _method):
        parts += section(analysis)
    return page(title, [*parts, tag("p", f"Data: {example.credit}", "quiet") if example else ""])


def _percent(shares: pd.Series) -> pd.Series:
    return shares.map("{:.0%}".format, na_action="ignore")


def _graph(analysis: Analysis) -> Iterator[str]:
    checks = analysis.evidence.checks
    if checks is None:
        yield tag(
            "p", "The assumptions behind this graph have not been checked.", "verdict warning"
        )
    else:
        yield tag("p", checks.summary, "verdict warning" if checks.warning else "verdict")
        yield tag("p", checks.advice)
    yield from (tag("p", note) for note in analysis.consensus_notes)
    graph = analysis.graph
    least = f"--least: {min(40 * len(graph), 800) if len(graph) > 12 else 0}px"
    yield f'<div class="picture" style="{least}">{graph_svg(graph, analysis.comparison)}</div>'
    yield tag(
        "p",
        "An arrow runs from a cause to its direct effect. The graph assumes no hidden common "
        "causes, no feedback, and noise that adds to each variable independently of its causes.",
        "quiet",
    )
    yield tag("h2", "Edges")
    if not graph.edges:
        yield tag("p", "No edge was found.")
        return
    edges = edge_table(graph).rename(columns={"source": "cause", "target": "effect"})
    if "strength" in edges:
        edges = edges.sort_values("strength", ascending=False).round({"strength": 3})
        yield tag(
            "p",
            "Strength is the share of the effect's variance, left by its other causes, that this "
            "cause explains.",
        )
    if "frequency" in edges:
        edges["frequency"] = _percent(edges["frequency"])
    if "undecided" in edges:
        edges["direction"] = edges.pop("undecided").map({True: "undecided", False: "decided"})
    yield table(edges)


def _truth(analysis: Analysis) -> Iterator[str]:
    if (score := analysis.comparison) is None:
        return
    yield tag("h2", "Against the true graph")
    counts = {kind: len(getattr(score, kind)) for kind in ("right", "reversed", "extra", "missed")}
    errors = {"SHD": score.shd, "SID": score.sid, "D_top": score.d_top}
    shares = {"precision": score.precision, "recall": score.recall, "F1": score.f1}
    yield table(pd.DataFrame([counts | errors | shares]).dropna(axis=1).round(2))
    yield tag(
        "p",
        "SHD counts wrong edges, SID wrongly adjusted effects, and D_top true edges that point "
        "backwards in the order. Lower is better for those three.",
        "quiet",
    )


def _stability(analysis: Analysis) -> Iterator[str]:
    if (stability := analysis.evidence.stability) is None:
        return
    yield tag("h2", "Stability")
    yield tag(
        "p",
        f"The method was rerun on {stability.resamples:,} random draws of {stability.rows:,} "
        "rows. Each cell is the share of runs with an edge from its row to its column.",
    )
    yield bullets(stability.notes)
    yield plot(stability_matrix(stability))
    pairs = stability.pair_table()
    shares = {name: _percent(pairs[name]) for name in ("linked", "frequency", "reverse")}
    yield folded("Every pair that was ever linked", table(pairs.assign(**shares)))


def _checks(analysis: Analysis) -> Iterator[str]:
    if (checks := analysis.evidence.checks) is None:
        return
    result = analysis.result
    yield tag("h2", "Checks of the assumptions")
    yield bullets(checks.notes)
    for title, frame, columns in (
        ("Variables", checks.variable_table(), ["name", "verdict", "dependence", "spread_ratio"]),
        ("Directions", checks.edge_table(), ["source", "target", "verdict", "margin", "error"]),
        ("Pairs that stay dependent", checks.pair_table(), ["first", "second", "dependence"]),
    ):
        if len(frame):
            yield tag("h3", title)
            yield table(frame[[*columns, "finding"]].dropna(axis=1, how="all").round(2))
            yield bullets(dict.fromkeys(each for each in frame["advice"] if each != _NO_ADVICE))
    yield tag(
        "p",
        "Dependence is on the scale of a correlation. The spread ratio is the noise's widest "
        "spread over its narrowest. The margin is how much worse the reverse direction fits, in "
        "nats a row, and the error is its standard error.",
        "quiet",
    )
    yield plots(
        (f"{pair.first} and {pair.second}", pair_figure(result, checks, pair.first, pair.second))
        for pair in checks.pairs[:4]
    )
    fitted = [each for each in checks.variables if each.parents and len(each.residuals)]
    fitted.sort(key=lambda each: not each.failed)
    if len(fitted) > _MOST_PLOTS:
        yield tag("p", f"Residuals of {_MOST_PLOTS} variables, those that failed first.", "quiet")
    yield plots(
        (f"Noise of {each.name}", residual_figure(result, checks, each.name))
        for each in fitted[:_MOST_PLOTS]
    )


def _effects(analysis: Analysis) -> Iterator[str]:
    result = analysis.evidence.mark(analysis.result)
    edges = [edge for edge in result.graph.edges(data="strength") if edge[2] is not None]
    edges.sort(key=lambda edge: -edge[2])
    model = effects(result)
    if edges:
        yield tag("h2", "Effects")
        which = f"The {_MOST_PLOTS} strongest edges" if len(edges) > _MOST_PLOTS else "The edges"
        yield tag(
            "p",
            f"{which} as fitted curves with a 95% band, with the effect's other causes left as "
            "they were observed. They take the graph as true.",
        )
        curves = [model.curve(cause, effect) for cause, effect, _ in edges[:_MOST_PLOTS]]
        yield bullets(curves[0].notes)
        yield plots((f"{each.cause} → {each.effect}", curve_figure(each)) for each in curves)
    if analysis.what_if is not None:
        answer = model.what_if(*analysis.what_if)
        value = answer.value if isinstance(answer.value, str) else f"{answer.value:g}"
        yield tag("h2", f"What if {answer.variable} were {value}?")
        yield from (tag("p", caution, "verdict warning") for caution in answer.cautions)
        if len(answer.errors):
            yield table(answer.table())
            yield plot(what_if_figure(answer))


def _inputs(analysis: Analysis) -> Iterator[str]:
    yield tag("h2", "Data")
    yield bullets(analysis.result.notes)
    rows = [
        (c.name, "yes" if c.used else "no", c.missing, "; ".join([c.reason, *c.cautions]))
        for c in inspect_table(analysis.table, analysis.choices).columns
    ]
    columns = table(pd.DataFrame(rows, columns=["column", "used", "missing", "why"]))
    yield folded(f"All {len(rows):,} columns, and why each is used or not", columns)
    if not (knowledge := analysis.result.knowledge):
        return
    yield tag("h2", "Prior knowledge")
    tiers = [
        f"Tier {level + 1}{', with no edges within it' * (level in knowledge.no_edges_within)}: "
        + ", ".join(tier)
        for level, tier in enumerate(knowledge.tiers)
    ]
    yield bullets(
        [
            *tiers,
            *(f"Required: {a} → {b}" for a, b in knowledge.required),
            *(f"Forbidden: {a} → {b}" for a, b in knowledge.forbidden),
            *(f"No edge either way: {a} and {b}" for a, b in knowledge.unlinked),
        ]
    )


def _method(analysis: Analysis) -> Iterator[str]:
    result = analysis.result
    yield tag("h2", "How it was found")
    yield tag("p", f"The causal order, causes first: {', '.join(result.order)}.")
    if result.steps and result.steps[0].fits:
        moves = f" The refinement then made {counted(len(result.moves), 'move')}."
        yield tag(
            "p",
            "The order is built from its end: at each step the variable whose score is best "
            "predicted from its own residual is taken as the leaf. The first step is shown."
            + moves
            * bool(result.moves),
        )
        yield plot(error_bars(result.steps[0], len(result.order)))
    yield tag("p", "These lines repeat the run:")
    yield tag("pre", python_lines(analysis))
