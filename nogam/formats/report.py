"""The analysis as one HTML page for a reader who was not there: the finding, then the details."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import pandas as pd

from nogam.datasets import EXAMPLES
from nogam.diagnostics.links import MEANINGS, NAMES, link_kind
from nogam.estimating import Effects, effects
from nogam.estimation.answers import Drivers, WhatIf, signed
from nogam.estimation.scenarios import shown
from nogam.figures import views
from nogam.figures.diagnostics import what_if_columns, what_if_figure
from nogam.figures.effects import driver_rows, segment_rows, styled
from nogam.figures.layout import variable_of
from nogam.formats.analysis import Analysis
from nogam.formats.page import bullets, folded, page, plots, table, tag
from nogam.formats.picture import graph_svg
from nogam.formats.report_details import details
from nogam.sentences.effects import hidden_cause
from nogam.sentences.summary import headline, leading, summarise
from nogam.wording import counted, joined

_MOST_SHIFTS = 6


def html_report(analysis: Analysis, model: Effects | None = None) -> str:
    """All but the plots needs no JavaScript. `model` lends the fits that it has already made."""
    result, checks = analysis.result, analysis.evidence.checks
    model = model or effects(result, checks)
    if analysis.drivers is None and result.outcome is not None and checks is not None:
        analysis = replace(analysis, drivers=model.explain(result.outcome))
    example = EXAMPLES.get(analysis.example or "")
    source = example.title if example else analysis.source or "a table"
    found, subject = analysis.drivers, f"Causal graph of {source}"
    facts = (
        f"{counted(len(result.order), 'variable')}, {counted(len(result.data), 'row')} and "
        f"{counted(len(analysis.graph.edges), 'link')}, found by nogam {version('nogam')} with "
        f"the {result.method} method."
    )
    answer = [*(_first_drivers(found) if found else ()), *graph_part(analysis)]
    parts = [
        tag("h1", headline(found) if found else subject),
        tag("p", f"{subject}: {facts}" if found else facts, "quiet"),
        tag("p", " ".join(summarise(result, checks, found)), "verdict"),
        f'<div class="answer">{"".join(answer)}</div>',
        *(tag("p", note) for note in analysis.consensus_notes),
        '<div class="details">',
        *_what_if(analysis, model),
        *_limits(analysis),
        tag("h2", "Details"),
        folded("Every column's effect", _every_effect(found) if found else ()),
        *details(analysis, model),
        tag("p", f"Data: {example.credit}", "quiet") if example else "",
        "</div>",
    ]
    return page(subject, parts)


def graph_part(analysis: Analysis) -> Iterator[str]:
    """The picture as HTML. A large graph is narrowed, and a caption says to what."""
    graph, lagged, outcome = analysis.graph, analysis.result.design.lagged, analysis.outcome
    drawn, comparison, caption = graph, analysis.comparison, ""
    drivers, tiers = analysis.clear_drivers, analysis.tiers
    if names := views.main_causes(graph, outcome, lagged, drivers, tiers):
        drawn, comparison = views.among(graph, names, lagged), None
        caption = f"The main causes: {len(drawn.edges)} of {counted(len(graph.edges), 'link')}."
    elif focus := views.first_focus(graph, lagged, outcome and variable_of(outcome, lagged)):
        drawn, comparison = views.narrowed(graph, focus, lagged)[0], None
        caption = f"The picture shows {focus} with its nearest causes and effects."
    least = f"--least: {min(40 * len(drawn), 800) if len(drawn) > 12 else 0}px"
    look: dict[str, Any] = {
        "lagged": lagged,
        "outcome": outcome,
        "tiers": tiers,
        "drivers": drivers,
    }
    picture = graph_svg(drawn, comparison, **look)
    yield f'<div class="graph"><div class="picture" style="{least}">{picture}</div>'
    if caption:
        yield tag("small", caption)
    yield "</div>"


def _first_drivers(found: Drivers) -> Iterator[str]:
    if first := leading(found):
        unit = "" if found.label is None else ", in points"
        head = tag("small", f"Effect on the {found.measure}{unit}, with its 95% range")
        yield f'<div class="drivers">{head}{styled(driver_rows(found, first))}</div>'


def _every_effect(found: Drivers) -> Iterator[str]:
    every = [*found.drivers, *found.others]
    for driver, row in zip(every, driver_rows(found, every), strict=True):
        detail, held = driver.detail, joined(driver.adjust_for, 30) or "nothing"
        said = [driver.caution, hidden_cause(detail) if detail else None, f"Held fixed: {held}."]
        yield row + tag("small", " ".join(filter(None, said)), "caution")
        if detail is not None and detail.subgroups:
            yield f'<div class="segments">{"".join(segment_rows(detail))}</div>'
    if found.companions:
        yield tag("h3", f"Going with {found.outcome}, and not shown to drive it")
        yield bullets(
            f"{each.name} (association {each.association:.2f}). {each.reason}"
            for each in found.companions
        )
    yield bullets(found.notes)


def _what_if(analysis: Analysis, model: Effects) -> Iterator[str]:
    if analysis.scenario is None:
        return
    answer = model.what_if(analysis.scenario, outcome=analysis.outcome)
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
    counts = Counter(link_kind(marks) for *_, marks in analysis.graph.edges(data=True))
    key = (
        f"<div><dt>{NAMES[kind].capitalize()} ({counts[kind]})</dt>{tag('dd', text)}</div>"
        for kind, text in MEANINGS.items()
        if counts[kind]
    )
    yield f"<dl>{''.join(key)}</dl>"
    yield from (tag("p", " ".join(limit), "verdict warning") for limit in checks.limits)
