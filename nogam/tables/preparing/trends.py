"""Functions of time that may act on every column: a slow trend, and cycles."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import minimize_scalar

from nogam.numerics import Array
from nogam.tables.preparing.clock import DAY, YEAR, Clock

_CALENDAR = (("a daily", DAY, 6), ("a weekly", 7 * DAY, 3), ("a yearly", YEAR, 3))  # harmonics
_SEARCH_STEPS = 50_000
_SEARCH_COLUMNS = 40
_MOST_FOUND = 5
_BAND = 48  # frequencies, whose median power is the floor that a peak must stand above
_CHUNK = 50_000


def time_functions(
    times: Array, step: float, clock: Clock, columns: list[Array]
) -> tuple[Array, list[str]]:
    """Uncorrelated functions of `times` with variance 1, a row each, and their names in words."""
    steps = (times - times.min()) / step
    knots, named = _knots(steps), ["a slow trend"]
    room = len(steps) // 8 - len(knots) // 2  # for frequencies, which take two functions each
    frequencies: list[float] = []
    periods = []
    for name, length, harmonics in _CALENDAR if clock.dated else ():
        period = length / step
        new = _harmonics(1 / period, harmonics)[: max(room - len(frequencies), 0)]
        if new and steps.max() >= 1.9 * period:
            frequencies += new
            periods.append(period)
            named.append(f"{name} cycle")
    near = np.flatnonzero(steps < _SEARCH_STEPS)[: 4 * _SEARCH_STEPS]
    values = np.array([_scaled(column[near]) for column in columns[:_SEARCH_COLUMNS]])
    for _ in range(_MOST_FOUND if columns else 0):
        known = _functions(steps[near], knots, frequencies)
        peak = _peak(steps[near], values - values @ known.T @ known / len(near))
        if peak is None or len(frequencies) >= room:
            break
        # An overtone only sharpens the shape of a cycle that is named already.
        tolerance = 0.5 / steps[near].max()
        if any(abs(peak - round(peak * each) / each) < tolerance for each in periods):
            frequencies.append(peak)
        else:
            frequencies += _harmonics(peak, 3) or [peak]
            periods.append(1 / peak)
            named.append(f"a cycle of {1 / peak:.3g} steps")
    return _functions(steps, knots, frequencies), named


def _harmonics(frequency: float, most: int) -> list[float]:
    return [k * frequency for k in range(1, most + 1) if k * frequency <= 0.51]


def _knots(steps: Array) -> Array:
    """For a cubic spline that bends more, the longer the series is."""
    levels = np.unique(steps)
    inner = int(np.clip(min(0.6 * len(steps) ** (1 / 3), len(steps) / 25, len(levels) - 4), 0, 14))
    return np.pad(np.quantile(levels, np.linspace(0, 1, inner + 2)), 3, mode="edge")


def _functions(steps: Array, knots: Array, frequencies: list[float]) -> Array:
    def raw(part: Array) -> Array:
        angles = 2 * np.pi * np.outer(frequencies, part)
        spline = BSpline.design_matrix(part, knots, 3).toarray().T
        return np.vstack([spline, np.sin(angles), np.cos(angles)])

    functions = np.empty((len(knots) - 4 + 2 * len(frequencies), len(steps)))
    chunks = [slice(start, start + _CHUNK) for start in range(0, len(steps), _CHUNK)]
    for chunk in chunks:
        functions[:, chunk] = raw(steps[chunk])
    functions -= functions.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(functions @ functions.T / len(steps))
    kept = variances > 1e-5
    whitening = (axes[:, kept] / np.sqrt(variances[kept])).T
    for chunk in chunks:
        functions[: kept.sum(), chunk] = whitening @ functions[:, chunk]
    return functions[: kept.sum()]


def _scaled(values: Array) -> Array:
    """Centred, with wild values drawn in and gaps at the mean."""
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
    series = np.array([np.bincount(places, row, size) for row in residuals])
    # Taking out what follows from the step before flattens the spectrum of a wandering series.
    memory = (series[:, 1:] * series[:, :-1]).sum(axis=1) / ((series**2).sum(axis=1) + 1e-300)
    series = series[:, 1:] - memory.clip(0, 1)[:, None] * series[:, :-1]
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
