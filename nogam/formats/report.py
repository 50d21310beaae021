"""The analysis as one HTML page for a reader who was not there: the finding, then the details."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import version

import pandas as pd

from nogam.datasets import EXAMPLES
from nogam.diagnostics.links import MEANINGS, NAMES, link_kind
from nogam.estimating import Effects, effects
from nogam.estimation.answers import Driver, Drivers, WhatIf, signed
from nogam.estimation.scenarios import shown
from nogam.figures.diagnostics import what_if_columns, what_if_figure
from nogam.figures.layout import variable_of
from nogam.figures.views import first_focus, narrowed
from nogam.formats.analysis import Analysis
from nogam.formats.page import bullets, folded, page, plots, table, tag
from nogam.formats.picture import graph_svg
from nogam.formats.report_details import details
from nogam.sentences.summary import summarise
from nogam.wording import counted

_MOST_DRIVERS, _MOST_COMPANIONS, _MOST_SHIFTS = 8, 6, 6


def html_report(analysis: Analysis, model: Effects | None = None) -> str:
    """All but the plots needs no JavaScript. `model` lends the fits that it has already made."""
    result, checks = analysis.result, analysis.evidence.checks
    model = model or effects(result, checks)
    if analysis.drivers is None and result.outcome is not None and checks is not None:
        analysis = replace(analysis, drivers=model.explain(result.outcome))
    example = EXAMPLES.get(analysis.example or "")
    source = example.title if example else analysis.source
    title = f"Causal graph of {source}"
    facts = (
        f"{counted(len(result.order), 'variable')}, {counted(len(result.data), 'row')} and "
        f"{counted(len(analysis.graph.edges), 'link')}, found by nogam {version('nogam')} with "
        f"the {result.method} method."
    )
    parts = [
        tag("h1", title),
        tag("p", facts, "quiet"),
        tag("p", " ".join(summarise(result, checks, analysis.drivers)), "verdict"),
        *_graph(analysis),
        *(_drivers(analysis.drivers) if analysis.drivers else ()),
        *_what_if(analysis, model),
        *_limits(analysis),
        tag("h2", "Details"),
        *details(analysis, model),
        tag("p", f"Data: {example.credit}", "quiet") if example else "",
    ]
    return page(title, parts)


def _graph(analysis: Analysis) -> Iterator[str]:
    graph, lagged = analysis.graph, analysis.result.design.lagged
    drawn, comparison = graph, analysis.comparison
    outcome = analysis.outcome
    if (focus := first_focus(graph, lagged, outcome and variable_of(outcome, lagged))) is not None:
        drawn, comparison = narrowed(graph, focus, lagged)[0], None
        yield tag("p", f"The picture shows {focus} with its nearest causes and effects.", "quiet")
    least = f"--least: {min(40 * len(drawn), 800) if len(drawn) > 12 else 0}px"
    picture = graph_svg(drawn, comparison, lagged=lagged, outcome=outcome)
    yield f'<div class="graph"><div class="picture" style="{least}">{picture}</div>'
    if analysis.evidence.checks is not None:
        counts = Counter(link_kind(marks) for *_, marks in graph.edges(data=True))
        key = (
            f"<div><dt>{NAMES[kind].capitalize()} ({counts[kind]})</dt>{tag('dd', text)}</div>"
            for kind, text in MEANINGS.items()
            if counts[kind]
        )
        yield f"<dl>{''.join(key)}</dl>"
    yield "</div>"
    yield from (tag("p", note) for note in analysis.consensus_notes)


def _drivers(found: Drivers) -> Iterator[str]:
    if found.drivers:
        yield tag("h2", f"What drives {found.outcome}")
        unit = "" if found.label is None else ", in percentage points"
        yield tag(
            "p",
            f"The change in the {found.measure}{unit}, along all paths, when one driver is moved "
            "from its lower to its upper quartile, or from one label to another.",
            "quiet",
        )
        yield _ranking(found, found.drivers[:_MOST_DRIVERS])
        if rest := found.drivers[_MOST_DRIVERS:]:
            yield folded(f"And {len(rest)} more", [_ranking(found, rest)])
    if found.companions:
        yield tag("h3", f"Going with {found.outcome}, but not driving it")
        lines = [
            f"{c.name} (association {c.association:.2f}). {c.reason}" for c in found.companions
        ]
        yield bullets(lines[:_MOST_COMPANIONS])
        if more := lines[_MOST_COMPANIONS:]:
            yield folded(f"And {len(more)} more", [bullets(more)])


def _ranking(found: Drivers, drivers: tuple[Driver, ...]) -> str:
    ends = [0.0, *(end for each in found.drivers for end in (each.low, each.high))]
    left, width = min(ends), max(ends) - min(ends) or 1.0

    def bar(driver: Driver) -> str:
        marks = {"zero": 0, "effect": driver.effect, "low": driver.low, "high": driver.high}
        style = ";".join(f"--{mark}:{(at - left) / width:.1%}" for mark, at in marks.items())
        return f'<div class="bar {driver.kind}" style="{style}"><span></span></div>'

    rows = []
    for each in drivers:
        way = "direct" if len(each.path) == 2 else "through " + " → ".join(each.path[1:-1])
        low, effect, high = (
            found.amount(x, unit=False) for x in (each.low, each.effect, each.high)
        )
        belief = "" if each.confidence is None else f"{each.confidence:.0%} confidence"
        cells = (
            tag("strong", each.name) + tag("small", each.change),
            tag("strong", effect) + tag("small", f"95%: {low} to {high}"),
            bar(each),
            tag("span", belief) + tag("small", f"{way}; {NAMES[each.kind]}"),
        )
        caution = tag("small", each.caution, "caution") if each.caution else ""
        rows.append(f"<li>{''.join(f'<div>{cell}</div>' for cell in cells)}{caution}</li>")
    return f'<ol class="drivers">{"".join(rows)}</ol>'


def _what_if(analysis: Analysis, model: Effects) -> Iterator[str]:
    if analysis.scenario is None:
        return
    answer = model.what_if(analysis.scenario)
    yield tag("h2", f"What if {answer.scenario}?")
    yield from (tag("p", caution, "verdict warning") for caution in answer.cautions)
    if len(answer.errors):
        yield table(_largest_shifts(answer, analysis.outcome))
        names = list(what_if_columns(answer))[-_MOST_SHIFTS:]
        figures = plots((name, what_if_figure(answer, [name])) for name in names)
        yield folded("Every shift", [bullets(answer.notes), table(answer.table()), figures])


def _largest_shifts(answer: WhatIf, outcome: str | None) -> pd.DataFrame:
    """The outcome's first. They are ranked in standard deviations."""
    ranked = []
    for row in answer.table().itertuples():
        variable, label = answer.shares.get(row.variable, (row.variable, None))
        share, means = label is not None, (row.mean_before, row.mean_after)
        spread = math.sqrt(row.mean_before * (1 - row.mean_before)) if share else row.sd_before
        before, after = (f"{mean:.1%}" if share else shown(mean) for mean in means)
        shift, low, high = (
            signed(x, share=share) for x in (row.shift, row.shift_low, row.shift_high)
        )
        name = f"{variable}: {label}" if share else variable
        cells = name, before, after, shift, f"{low.removesuffix(' points')} to {high}"
        ranked.append((variable != outcome, -abs(row.shift) / (spread or 1), cells))
    columns = ["variable", "before", "after", "shift", "95% interval"]
    return pd.DataFrame([cells for *_, cells in sorted(ranked)[:_MOST_SHIFTS]], columns=columns)


def _limits(analysis: Analysis) -> Iterator[str]:
    checks = analysis.evidence.checks
    if checks is None:
        return
    yield tag("h2", "How far to believe it")
    yield tag("p", f"{checks.summary} {checks.advice}")
    yield from (tag("p", " ".join(limit), "verdict warning") for limit in checks.limits)
