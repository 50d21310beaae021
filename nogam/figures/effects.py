"""Effects as bars in HTML, for the app, the report and notebooks, and the picture of overlap."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from nogam.estimation.answers import Driver, Drivers
from nogam.estimation.effect import Effect
from nogam.estimation.scenarios import shown
from nogam.figures import style
from nogam.figures.text import breakable_html, plotly_text
from nogam.sentences.numbers import amounts
from nogam.sentences.summary import verdict_word
from nogam.wording import counted


class Bar(NamedTuple):
    """One row: a name with a line under it, an effect with its interval, and a word."""

    name: str
    under: str
    effect: float
    low: float
    high: float
    word: str


@cache
def bar_style() -> str:
    """The CSS of `bar_rows`."""
    return files("nogam.figures").joinpath("effects.css").read_text(encoding="utf-8")


def driver_rows(found: Drivers, drivers: Sequence[Driver]) -> list[str]:
    """The HTML of each of these drivers of `found`, on one scale."""
    bars = []
    for each in drivers:
        later = f", {counted(each.lag, 'step')} later" if each.lag else ""
        figures = each.effect, each.low, each.high
        bars.append(Bar(each.name, each.change + later, *figures, verdict_word(each)))
    return bar_rows(bars, share=found.label is not None)


def segment_rows(effect: Effect) -> list[str]:
    """The HTML of each segment in which `effect` differs."""
    bars = []
    for each in effect.subgroups:
        word = "raises" if each.low > 0 else "lowers" if each.high < 0 else "unclear"
        bars.append(Bar(each.column, each.segment, each.effect, each.low, each.high, word))
    return bar_rows(bars, share=effect.label is not None)


def bar_rows(bars: Sequence[Bar], *, share: bool) -> list[str]:
    """The HTML of each bar. The clear ones set the scale, which one wide interval would ruin."""
    clear = [bar for bar in bars if bar.word in ("raises", "lowers")] or bars
    ends = [0.0, *(x for bar in clear for x in (bar.low, bar.high)), *(b.effect for b in bars)]
    least, width = min(ends), max(ends) - min(ends) or 1.0

    def span(kind: str, *values: float) -> str:
        left, right = (
            np.clip(100 * (x - least) / width, 0, 100) for x in (min(values), max(values))
        )
        return f"<span class='{kind}' style='left: {left:.1f}%; width: {right - left:.1f}%'></span>"

    rows = []
    for bar in bars:
        size, low, high = amounts(bar.effect, bar.low, bar.high, share=share)
        marks = span("size", 0, bar.effect) + span("zero", 0) + span("band", bar.low, bar.high)
        name, under = breakable_html(bar.name), breakable_html(bar.under)
        rows.append(
            f"<div class='effect {bar.word}'>"
            f"<span><strong>{name}</strong><small>{under}</small></span>"
            f"<span><strong>{size}</strong> <small class='range'>{low} to {high}</small>"
            f"<span class='bar'>{marks}</span></span>"
            f"<span class='verdict-word'>{bar.word}</span></div>"
        )
    return rows


def styled(rows: Iterable[str]) -> str:
    """Rows that bring their own style."""
    return f"<style>{bar_style()}</style>{''.join(rows)}"


def overlap_figure(effect: Effect) -> go.Figure:
    """The two groups' propensities as histograms, back to back."""
    overlap, labelled = effect.overlap, isinstance(effect.after, str)
    edges = np.array(overlap.edges)
    figure = go.Figure()
    for setting, shares, sign, colour in (
        (effect.after, overlap.after, 1, style.BLUE),
        (effect.before, overlap.before, -1, style.ORANGE),
    ):
        figure.add_bar(
            x=(edges[1:] + edges[:-1]) / 2,
            y=sign * np.array(shares),
            customdata=shares,
            name=plotly_text(f"Rows {'with' if labelled else 'nearer'} {shown(setting)}"),
            marker_color=colour,
            hovertemplate="%{customdata:.1%} of these rows<extra></extra>",
        )
    what = f"Chance of {effect.after}" if labelled else f"Expected {effect.cause}"
    figure.update_xaxes(title=plotly_text(f"{what}, given what is held fixed"))
    figure.update_xaxes(tickformat=".0%" if labelled else None).update_yaxes(visible=False)
    return style.framed(figure, 220, barmode="relative", bargap=0.08)
