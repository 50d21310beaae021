"""The bars beside the replay's graph, and the plots of score against residual behind them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.figures.replay import MOST_BARS, WIDE_RANGE, ranked
from nogam.numerics import Array
from nogam.progress import ScoreFit, Step
from nogam.sentences.replay import runner_up

_PLOT_UNITS = 500  # whole numbers up to this are finer than a pixel, and short to send
_SHORTEST_LOG_BAR = 3.0  # the least value's bar spans this factor


@dataclass(frozen=True)
class Plot:
    """A score against its residual, as x, y, x, y and so on.

    The residual spans 0 to 500. The score is on one scale for a whole step, which is 500 units
    tall, so that the scatter of two plots can be compared by eye.
    """

    dots: list[int]
    curve: list[int]


@dataclass(frozen=True)
class Bar:
    """One bar: its `length` from 0 to 1, the `text` at its end, and its `kind` for the colour."""

    name: str
    length: float
    text: str
    kind: str
    plot: Plot | None = None


@dataclass(frozen=True)
class Bars:
    title: str
    rows: list[Bar]


def leaf_bars(step: Step, title: str, plots: int) -> Bars:
    """Each node's criterion, least first. The `plots` likeliest leaves carry their fits."""
    names, second = ranked(step), runner_up(step)
    values = np.array([step.mse[name] for name in names])
    lengths = values / (values.max() or 1)
    if values.min() > 0 and values.max() > WIDE_RANGE * values.min():
        logs = np.log(values / values.min() * _SHORTEST_LOG_BAR)
        lengths, title = logs / logs.max(), f"{title}, log scale"
    if len(step.mse) > len(names):
        title += f": the {len(names)} least of {len(step.mse)}"
    likeliest = sorted(names, key=lambda name: name not in (step.leaf, second))[:plots]
    drawn = _plots({name: step.fits[name] for name in likeliest if name in step.fits})
    rows = []
    for name, length in zip(names, lengths, strict=True):
        text, kind = f"{step.mse[name]:.3g}", "leaf" if name == step.leaf else "rival"
        if name not in step.eligible:
            text, kind = f"{text}, must come earlier", "dropped"
        rows.append(Bar(name, round(float(length), 3), text, kind, drawn.get(name)))
    return Bars(title, rows)


def cause_bars(offered: Sequence[str], strengths: Mapping[str, float | None]) -> Bars:
    """A variable's `offered` causes: those with `strengths` were kept, and come first."""
    rows = [
        Bar(name, round(strength or 0, 3), f"{strength:.0%}" if strength else "kept", "rival")
        for name, strength in sorted(strengths.items(), key=lambda item: -(item[1] or 0))
    ]
    dropped = [name for name in offered if name not in strengths]
    if len(offered) > MOST_BARS:
        rows.append(Bar(f"{len(dropped)} others", 0, "dropped", "dropped"))
    else:
        rows += [Bar(name, 0, "dropped", "dropped") for name in dropped]
    return Bars("What each cause explains of the variance that the others leave", rows)


def count_bars(title: str, counts: Mapping[str, int]) -> Bars:
    """A bar for each kind of arrow."""
    most = max(*counts.values(), 1)
    return Bars(
        title, [Bar(kind, count / most, str(count), kind) for kind, count in counts.items()]
    )


def _plots(fits: Mapping[str, ScoreFit]) -> dict[str, Plot]:
    reach = max((float(np.ptp(fit.score)) for fit in fits.values()), default=0) or 1
    return {name: _plot(fit, reach) for name, fit in fits.items()}


def _plot(fit: ScoreFit, reach: float) -> Plot:
    left, width = fit.residual.min(), np.ptp(fit.residual) or 1
    middle = (fit.score.min() + fit.score.max()) / 2

    def flat(residual: Array, score: Array) -> list[int]:
        points = np.column_stack([(residual - left) / width, (score - middle) / reach])
        return np.round(_PLOT_UNITS * points).astype(int).ravel().tolist()

    return Plot(flat(fit.residual, fit.score), flat(fit.curve_residual, fit.curve_score))
