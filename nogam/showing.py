"""Answers as figures, as a report, and as the HTML that a notebook shows."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path

import networkx as nx
import pandas as pd
import plotly.graph_objects as go

from nogam.checking import check
from nogam.diagnostics.marks import Diagnostics
from nogam.diagnostics.records import Checks
from nogam.diagnostics.stability.frequencies import Stability
from nogam.errors import InputError
from nogam.estimating import Effects, effects
from nogam.estimation.answers import Curve, Drivers, WhatIf
from nogam.estimation.effect import Effect
from nogam.figures.diagnostics import curve_figure, stability_matrix, what_if_figure
from nogam.figures.effects import driver_rows, overlap_figure, segment_rows, styled
from nogam.figures.graph import draw_graph
from nogam.figures.replay import error_bars
from nogam.formats import Analysis
from nogam.formats.page import bullets, table, tag
from nogam.formats.report import graph_part, html_report
from nogam.progress import Step
from nogam.result import Result
from nogam.sentences.effects import answer, hidden_cause
from nogam.sentences.summary import summarise


def plot(
    what: Result | Step | Effect | Curve | WhatIf | Stability, checks: Checks | None = None
) -> go.Figure:
    """The Plotly figure that the app shows for an answer.

    Args:
        what: a result (its graph), one of its `steps` (the MSE bars), an effect (the overlap of
            its two groups), a curve, a what-if, or what `stability` returned.
        checks: for a result, what `check` returned. Without them no arrow is drawn as one to
            believe.

    Raises:
        InputError: for anything else, and for an effect with nothing held fixed.
    """
    if isinstance(what, Result):
        analysis = _analysis(what, checks)
        lagged = what.design.lagged
        return draw_graph(analysis.graph, outcome=what.outcome, lagged=lagged, tiers=analysis.tiers)
    if isinstance(what, Step):
        return error_bars(what, len(what.mse))
    if isinstance(what, Effect):
        if not what.overlap.edges:
            raise InputError(
                "This effect has no propensity to draw: its cause was randomised, or nothing was "
                "held fixed. Plot one that was adjusted."
            )
        return overlap_figure(what)
    if isinstance(what, Curve):
        return curve_figure(what)
    if isinstance(what, WhatIf):
        return what_if_figure(what)
    if isinstance(what, Stability):
        return stability_matrix(what)
    raise InputError(
        f"There is no figure of a {type(what).__name__}. Give a result, a step, an effect, a "
        "curve, a what-if or a stability."
    )


def report(
    result: Result, checks: Checks | None = None, *, path: str | PathLike[str] | None = None
) -> str:
    """The report of a result: one HTML page, which opens offline.

    Args:
        result: what `discover` returned. If it has an outcome, the report opens with its drivers.
        checks: what `check` returned. They are run if they are not given.
        path: a file to write the page to, as well as returning it.
    """
    checks = check(result) if checks is None else checks
    html = html_report(_analysis(result, checks), effects(result, checks))
    if path is not None:
        Path(path).write_text(html, encoding="utf-8")
    return html


def as_html(value: object) -> str:
    """What a notebook shows of an answer. It needs no JavaScript."""
    parts: list[str] = []
    if isinstance(value, Effects):
        if value.outcome is None:
            return tag("p", "Ask for effect(cause, outcome), drivers(outcome) or what_if(...).")
        value = value.explain()
    if isinstance(value, Result):
        parts = [tag("p", " ".join(summarise(value))), *graph_part(_analysis(value, None))]
        parts.append(bullets(value.notes))
    elif isinstance(value, Checks):
        links = value.edge_table()[["source", "target", "verdict", "confidence", "basis"]]
        parts = [tag("p", value.summary), bullets(map(" ".join, value.limits)), _table(links)]
    elif isinstance(value, Drivers):
        rows = driver_rows(value, [*value.drivers, *value.others])
        parts = [tag("p", f"Effect on the {value.measure}, with its 95% range"), styled(rows)]
        parts.append(bullets(value.notes))
    elif isinstance(value, Effect):
        parts = [tag("p", answer(value)), _table(value.table()), styled(segment_rows(value))]
        parts.append(bullets(filter(None, [*value.cautions, hidden_cause(value)])))
    elif isinstance(value, WhatIf):
        parts = [tag("p", f"If {value.scenario}"), _table(value.table()), bullets(value.cautions)]
    elif isinstance(value, Stability):
        parts = [_table(value.pair_table()), bullets(value.notes)]
    # The classes keep MathJax from taking the dollars in a column's name for a formula.
    classes = "tex2jax_ignore mathjax_ignore"
    return f"<div class='{classes}' style='max-width: 50rem'>{''.join(parts)}</div>"


def _table(frame: pd.DataFrame) -> str:
    return "" if frame.empty else table(frame)


def _analysis(result: Result, checks: Checks | None) -> Analysis:
    if checks is None:
        result = replace(result, graph=result.graph.copy())
        nx.set_edge_attributes(result.graph, True, "undecided")
    else:
        effects(result, checks)  # refuses the checks of another result
    return Analysis(result.data, result, source="", evidence=Diagnostics(checks))
