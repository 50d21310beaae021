"""Functions of time that may act on every column: a slow trend, cycles and sudden shifts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import minimize_scalar
from scipy.special import fdtrc

from nogam.numerics import Array
from nogam.tables.preparing.rows.clock import DAY, YEAR, Clock

_CALENDAR = (("a daily", DAY, 6), ("a weekly", 7 * DAY, 3), ("a yearly", YEAR, 3))  # harmonics
# Cycles and shifts are sought in so many steps and columns: more finds weaker ones, and is slower.
_SEARCH_STEPS = 50_000
_SEARCH_COLUMNS = 40
# More functions take out more of what columns share through time, and more of any slow effect.
_MOST_CYCLES, _MOST_SHIFTS, _MOST_PHASES = 5, 3, 170
_BAND = 48  # frequencies, whose median power is the floor that a peak must stand above
_CHUNK = 20_000  # rows at a time: more is quicker, and holds more memory

_Phases = Callable[[Array], Array]  # from steps to whole numbers, such as the hour of the day


@dataclass
class _Terms:
    """What the functions are made of. Time is counted in steps from the first row."""

    knots: Array
    frequencies: list[float] = field(default_factory=list)
    shifts: list[float] = field(default_factory=list)
    phases: list[_Phases] = field(default_factory=list)

    def functions(self, steps: Array) -> Array:
        """The terms, made uncorrelated and of variance 1. Redundant ones go."""
        levels = [np.unique(phase(steps)) for phase in self.phases]

        def raw(part: Array) -> Array:
            angles = 2 * np.pi * np.outer(self.frequencies, part)
            spline = BSpline.design_matrix(part, self.knots, 3).toarray().T
            flags = [
                x[:, None] == phase(part) for x, phase in zip(levels, self.phases, strict=True)
            ]
            after = np.array(self.shifts)[:, None] <= part
            return np.vstack([spline, np.sin(angles), np.cos(angles), after, *flags])

        parts = [steps[start : start + _CHUNK] for start in range(0, len(steps), _CHUNK)]
        moments = [(x.sum(axis=1), x @ x.T) for x in map(raw, parts)]
        mean, square = (np.sum(each, axis=0) / len(steps) for each in zip(*moments, strict=True))
        variances, axes = np.linalg.eigh(square - np.outer(mean, mean))
        whitening = (axes[:, variances > 1e-5] / np.sqrt(variances[variances > 1e-5])).T
        functions = np.empty((len(whitening), len(steps)))
        for at, part in enumerate(parts):
            functions[:, at * _CHUNK : (at + 1) * _CHUNK] = whitening @ (raw(part) - mean[:, None])
        return functions


def time_functions(
    times: Array, step: float, clock: Clock, columns: list[Array]
) -> tuple[Array, list[str]]:
    """Uncorrelated functions of `times` with variance 1, (functions, rows), and their names."""
    steps = (times - times.min()) / step
    terms, named, periods = _Terms(_knots(steps)), ["a slow trend"], []
    room = len(steps) // 8 - len(terms.knots) // 2  # for frequencies, of two functions each
    for name, length, harmonics in _CALENDAR if clock.dated else ():
        new = _harmonics(step / length, harmonics)[: max(room - len(terms.frequencies), 0)]
        if new and steps.max() >= 1.9 * length / step:
            terms.frequencies += new
            periods.append(length / step)
            named.append(f"{name} cycle")
    if not columns:
        return terms.functions(steps), named
    rows = np.flatnonzero(steps < _SEARCH_STEPS)[: 4 * _SEARCH_STEPS]
    near = steps[rows]
    values = np.array([_scaled(column[rows]) for column in columns[:_SEARCH_COLUMNS]])

    def left() -> tuple[Array, Array]:
        known = terms.functions(near)
        return values - values @ known.T @ known / len(near), known

    for _ in range(_MOST_CYCLES):
        if len(terms.frequencies) >= room or (peak := _peak(near, left()[0])) is None:
            break
        # An overtone only sharpens a known cycle, and a slow wave only bends the trend.
        turns = [peak, *(abs(peak - round(peak * each) / each) * 3 for each in periods)]
        if min(turns) * near.max() < 5:
            terms.frequencies.append(peak)
        else:
            terms.frequencies += _harmonics(peak, 3)
            periods.append(1 / peak)
            named.append(f"a cycle of {1 / peak:.3g} steps")
    for phases in _sharp_cycles(periods, times.min() if clock.dated else None, step, near.max()):
        if _differ_by(phases(near), left()[0]):
            terms.phases.append(phases)
    while len(terms.shifts) < min(_MOST_SHIFTS, room) and (shift := _shift(near, *left())):
        terms.shifts.append(shift)
        moment = clock.moment(times.min() + shift * step)
        where = moment if clock.names else f"step {moment}"
        named.append(f"a sudden shift at {where}")
    return terms.functions(steps), named


def _harmonics(frequency: float, most: int) -> list[float]:
    return [k * frequency for k in range(1, most + 1) if k * frequency <= 0.51]


def _sharp_cycles(
    periods: list[float], start: float | None, step: float, span: float
) -> list[_Phases]:
    """Ways to give each step of a cycle its own level, as opening hours need. Cheapest first."""
    whole = sorted(
        round(each) for each in periods if abs(each - round(each)) * span / each < 1 and each > 2
    )
    ways: list[_Phases] = [partial(_phase, period) for period in whole if period <= _MOST_PHASES]
    if start is not None and (day := round(DAY / step)) in whole and 2 * day <= _MOST_PHASES:
        # The first day of 1970 was a Thursday.
        ways.insert(
            1, lambda x: _phase(day, x) + day * (((start + x * step + 1) // DAY + 3) % 7 > 4)
        )
    return ways


def _phase(period: int, steps: Array) -> Array:
    return np.rint(steps) % period


def _differ_by(phases: Array, residuals: Array) -> bool:
    """Whether two columns or more have a level for each phase that is worth its functions."""
    _, places, sizes = np.unique(phases, return_inverse=True, return_counts=True)
    rows, count = len(places), len(sizes)
    if count < 2 or rows < 4 * count:
        return False
    news = residuals - _memory(residuals)[:, None] * np.roll(residuals, 1, axis=1)
    between = np.array([(np.bincount(places, row) ** 2 / sizes).sum() for row in news])
    share = between / ((news**2).sum(axis=1) + 1e-12)
    ratio = share / (1 - share + 1e-12) * (rows - count) / (count - 1)
    clear = fdtrc(count - 1, rows - count, ratio) < 1e-4
    return bool((clear & (share - count / rows > 0.02)).sum() >= 2)


def _shift(steps: Array, residuals: Array, known: Array) -> float | None:
    """The time from which two columns or more stay at another level, if there is one."""
    order = np.argsort(-steps, kind="stable")
    count, after = len(steps), np.arange(1, len(steps) + 1)
    unexplained = after * (1 - after / count) - (known[:, order].cumsum(axis=1) ** 2).sum(0) / count
    memory = _memory(residuals)
    noise = (residuals.var(axis=1) + 1e-12) * (1 + memory) / (1 - memory + 1e-3)
    scores = residuals[:, order].cumsum(axis=1) ** 2 / noise[:, None] / np.maximum(unexplained, 1)
    scores[:, (np.diff(steps[order], append=0) == 0) | (np.minimum(after, count - after) < 10)] = 0
    best = scores.sum(axis=0).argmax()
    return float(steps[order[best]]) if (scores[:, best] > 20).sum() >= 2 else None


def _memory(series: Array) -> Array:
    """The lag-one autocorrelation of each row of `series` (columns, steps), cut to 0 to 1."""
    products = (series[:, 1:] * series[:, :-1]).sum(axis=1)
    return np.clip(products / ((series**2).sum(axis=1) + 1e-300), 0, 1)


def _knots(steps: Array) -> Array:
    """The knots of a cubic spline that bends more, the longer the series is."""
    levels = np.unique(steps)
    inner = int(np.clip(min(0.6 * len(steps) ** (1 / 3), len(steps) / 25, len(levels) - 4), 0, 14))
    return np.pad(np.quantile(levels, np.linspace(0, 1, inner + 2)), 3, mode="edge")


def _scaled(values: Array) -> Array:
    """The values centred and winsorised, with gaps at the mean."""
    if np.isnan(values).all():
        return np.zeros(len(values))
    clipped = np.clip(values, *np.nanquantile(values, [0.005, 0.995]))
    clipped /= np.nanmax(np.abs(clipped)) or 1
    return np.nan_to_num(clipped - np.nanmean(clipped))


def _peak(steps: Array, residuals: Array) -> float | None:
    """The frequency, in cycles a step, that stands out most in some column's periodogram."""
    places = np.rint(steps).astype(np.intp)
    size = int(places.max()) + 1
    if size < 24 or size > 20 * len(places):
        return None
    series = np.array([np.bincount(places, row, size) for row in residuals], dtype=float)
    # Taking out what follows from the step before flattens the spectrum of a wandering series.
    series = series[:, 1:] - _memory(series)[:, None] * series[:, :-1]
    power = np.abs(np.fft.rfft(series, 2 * size)) ** 2
    bands = np.array_split(power, max(size // (2 * _BAND), 1), axis=1)
    floors = [np.median(band, axis=1, keepdims=True) / np.log(2) + 1e-12 for band in bands]
    excess = np.hstack([band / floor for band, floor in zip(bands, floors, strict=True)])
    excess[:, :6] = 0  # fewer than three turns are a trend
    column, place = np.unravel_index(excess.argmax(), excess.shape)
    # Noise gives exponential ratios. The factor allows for the floor's own error.
    if excess[column, place] < 1.4 * np.log(100 * power.size):
        return None

    def weakness(half_turns: float) -> float:
        waves = np.exp(1j * np.pi * half_turns / size * np.arange(size - 1))
        return -abs(series[column] @ waves)

    best = minimize_scalar(weakness, bounds=(place - 1, place + 1), options={"xatol": 1e-3})
    return min(float(best.x) / (2 * size), 0.5)
