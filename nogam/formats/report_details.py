"""The sections of the report that fold away."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from nogam.diagnostics.links import NAMES, link_kind
from nogam.estimating import Effects
from nogam.figures.diagnostics import curve_figure, pair_figure, residual_figure, stability_matrix
from nogam.figures.replay import error_bars
from nogam.formats.analysis import Analysis
from nogam.formats.page import bullets, folded, plot, plots, table, tag
from nogam.formats.python_lines import python_lines
from nogam.tables import inspect_table
from nogam.wording import counted, listed

_MOST_PLOTS, _MOST_QUESTIONS = 12, 5
_NO_ADVICE = ("", "Nothing to do.")
_SIGNS = {"+": "raises", "-": "lowers", "turns": "turns"}


def details(analysis: Analysis, model: Effects) -> list[str]:
    """Each is one line until it is opened."""
    return [
        folded("Every link", _links(analysis)),
        folded("Open questions", _questions(analysis)),
        folded("Fitted curves", _curves(analysis, model)),
        folded("Against the true graph", _truth(analysis)),
        folded("Stability", _stability(analysis)),
        folded("Checks of the assumptions", _checks(analysis)),
        folded("Data", _data(analysis)),
        folded("Prior knowledge", _knowledge(analysis)),
        folded("How it was found", _method(analysis)),
    ]


def _percent(shares: pd.Series) -> pd.Series:
    return shares.map("{:.0%}".format, na_action="ignore")


def _links(analysis: Analysis) -> Iterator[str]:
    rows = [
        {
            "cause": cause,
            "effect": effect,
            "link": NAMES[link_kind(marks)] if analysis.evidence.checks else None,
            "direction from": marks.get("basis") or None,
            "sign": _SIGNS.get(marks.get("sign")),
            **{mark: marks.get(mark) for mark in ("confidence", "strength", "frequency")},
        }
        for cause, effect, marks in analysis.graph.edges(data=True)
    ]
    if not rows:
        return
    links = pd.DataFrame(rows).sort_values("strength", ascending=False).dropna(axis=1, how="all")
    shares = links.columns.intersection(["confidence", "strength", "frequency"])
    yield table(links.assign(**{name: _percent(links[name]) for name in shares}))
    meanings = {
        "confidence": "Confidence is the probability that the link is direct and points this way.",
        "strength": "Strength is the share of what the effect's other causes leave unexplained "
        "that this cause explains.",
        "frequency": "Frequency is the share of resamples that found it.",
    }
    yield tag("p", " ".join(meanings[name] for name in shares), "quiet")


def _questions(analysis: Analysis) -> Iterator[str]:
    if (checks := analysis.evidence.checks) and checks.questions:
        yield tag("p", "The data leave these open. Give an answer as knowledge, and run again.")
        asked = checks.questions[:_MOST_QUESTIONS]
        yield bullets(f"Does {a} act on {b}, or {b} on {a}?" for a, b in asked)


def _curves(analysis: Analysis, model: Effects) -> Iterator[str]:
    result = analysis.result
    edges = [edge for edge in result.graph.edges(data="strength") if edge[2] is not None]
    if not edges:
        return
    edges.sort(key=lambda edge: (edge[1] != analysis.outcome, -edge[2]))
    which = f"{_MOST_PLOTS} of the links" if len(edges) > _MOST_PLOTS else "The links"
    yield tag(
        "p",
        f"{which} as fitted curves with a 95% band, with the effect's other causes left as "
        "they were observed. They take the graph as true.",
    )
    curves = [model.curve(cause, effect) for cause, effect, _ in edges[:_MOST_PLOTS]]
    yield bullets(dict.fromkeys(note for curve in curves for note in curve.notes))
    yield plots((f"{each.cause} → {each.effect}", curve_figure(each)) for each in curves)


def _truth(analysis: Analysis) -> Iterator[str]:
    if (score := analysis.comparison) is None:
        return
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
    yield tag(
        "p",
        f"The method was rerun on {stability.resamples:,} random draws of {stability.rows:,} "
        "rows. Each cell is the share of runs with an edge from its row to its column.",
    )
    yield bullets(stability.notes)
    yield plot(stability_matrix(stability))
    pairs = stability.pair_table()
    shares = {name: _percent(pairs[name]) for name in ("linked", "frequency", "reverse")}
    yield folded("Every pair that was ever linked", [table(pairs.assign(**shares))])


def _checks(analysis: Analysis) -> Iterator[str]:
    if (checks := analysis.evidence.checks) is None:
        return
    result = analysis.result
    links = checks.edge_table().assign(link=[NAMES[edge.kind] for edge in checks.edges])
    yield bullets(checks.notes)
    for title, frame, columns in (
        ("Variables", checks.variable_table(), ["name", "verdict", "dependence", "spread_ratio"]),
        ("Directions", links, ["source", "target", "link", "margin", "error"]),
        ("Pairs that stay dependent", checks.pair_table(), ["first", "second", "dependence"]),
    ):
        if len(frame):
            yield tag("h3", title)
            yield table(frame[[*columns, "finding"]].dropna(axis=1, how="all").round(2))
            yield bullets(dict.fromkeys(each for each in frame["advice"] if each not in _NO_ADVICE))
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


def _data(analysis: Analysis) -> Iterator[str]:
    yield bullets(analysis.result.notes)
    if not analysis.source:
        return
    rows = [
        (c.name, "yes" if c.used else "no", c.missing, "; ".join([c.reason, *c.cautions]))
        for c in inspect_table(analysis.table, analysis.choices).columns
    ]
    yield table(pd.DataFrame(rows, columns=["column", "used", "missing", "why"]))


def _knowledge(analysis: Analysis) -> Iterator[str]:
    if not (knowledge := analysis.result.knowledge):
        return
    tiers = []
    for level, tier in enumerate(knowledge.tiers):
        closed = ", with no edges within it" if level in knowledge.no_edges_within else ""
        tiers.append(f"Tier {level + 1}{closed}: {', '.join(tier)}")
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
    yield tag("p", f"The causal order, causes first: {', '.join(result.order)}.")
    if result.steps and result.steps[0].fits:
        unscored = [name for name in result.order if name not in result.steps[0].mse]
        sentences = [
            "The order is built from its end: at each step the variable whose score is best "
            "predicted from its own residual is taken as the leaf. The first step is shown."
        ]
        if unscored:
            sentences.append(f"{listed(unscored)} had no score, and started in front.")
        if result.moves:
            moves = counted(len(result.moves), "move")
            sentences.append(f"Then {moves} that fit better refined the order.")
        yield tag("p", " ".join(sentences))
        yield plot(error_bars(result.steps[0], len(result.steps[0].mse)))
    if analysis.source:
        yield tag("p", "These lines repeat the run:")
        yield tag("pre", python_lines(analysis))
