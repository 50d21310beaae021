"""The direct effect along one edge, as a curve with its band."""

from __future__ import annotations

import numpy as np
from scipy import special

from nogam.errors import InputError
from nogam.estimation.answers import Z_95, Band, Curve
from nogam.estimation.causal_model import CausalModel
from nogam.model.fitted import Fitted
from nogam.numerics import Array
from nogam.wording import listed, quoted

_PLOTTED_ROWS, _AVERAGED_ROWS, _DRAWN_ROWS = 1000, 500, 40
_POINTS, _DRAWN_POINTS = 80, 27


def edge_curve(model: CausalModel, cause: str, effect: str) -> Curve:
    """The effect's mean over the cause's observed values, with its other parents as observed."""
    parents = model.parents(effect)
    if cause not in parents:
        remedy = f"Its parents are {listed(parents)}" if parents else "It has no parents"
        raise InputError(
            f"The graph has no edge from {quoted(cause)} to {quoted(effect)}. {remedy}. "
            "Choose an edge, or ask what if for an indirect effect."
        )
    family, shares = model.family(effect, parents), model.shares(effect)
    labels, seen = model.labels(cause), model.columns[cause]
    x = np.unique(seen[np.isfinite(seen)])
    if not labels and model.result.kinds.get(cause) != "ordered":
        x = np.linspace(x[0], x[-1], _POINTS)
    mean, low, high = _bands(model, family, cause, effect, x)

    rows = np.flatnonzero(family.rows)[:_PLOTTED_ROWS]
    data_x, data_y, at = seen[rows], model.columns[effect][rows], 0
    if len(shares) > 1:
        at = int(np.bincount(data_y.astype(int)).argmax())
        data_y = 1.0 * (data_y == at)
    others = tuple(parent for parent in parents if parent != cause)
    adjusted = data_y
    if not shares and (others or model.clusters is not None):
        adjusted = np.interp(data_x, x, mean[:, 0]) + family.residuals[rows]
    logged = tuple(name for name in (cause, effect) if name in model.result.logged)
    notes = model.sample.notes
    if effect in logged:
        notes += (f"{quoted(effect)} was analysed as a logarithm, so its mean is geometric.",)
    bands = [
        Band(*(model.in_units(effect, each[:, column]) for each in (mean, low, high)))
        for column in range(mean.shape[1])
    ]
    return Curve(
        cause,
        effect,
        others,
        tuple(labels[int(code)] for code in x) if labels else (),
        logged,
        notes,
        model.in_units(cause, x),
        **bands[at]._asdict(),
        data_x=model.in_units(cause, data_x),
        data_y=model.in_units(effect, data_y),
        adjusted_y=model.in_units(effect, adjusted),
        label=shares[at] if shares else None,
        shares=dict(zip(shares, bands, strict=True)) if len(shares) > 1 else {},
        scale=() if shares else model.labels(effect),
    )


def _bands(model: CausalModel, family: Fitted, cause: str, effect: str, x: Array) -> Band:
    """Each array has a row for each of `x`, and the columns of `CausalModel.means`."""
    parents, shares = model.parents(effect), model.shares(effect)
    alone = len(parents) == 1 and model.clusters is None

    def averaged(fit: Fitted, values: Array, most: int) -> Array:
        rows = model.every_row[: 1 if alone else most]
        tiled = np.tile(rows, len(values))
        inputs = model.inputs(parents, tiled) | {cause: np.repeat(values, len(rows))}
        return model.means(fit, inputs, tiled).reshape(len(values), len(rows), -1).mean(axis=1)

    # A probability's band is symmetric in the log odds, which keeps it between 0 and 1.
    def link(means: Array) -> Array:
        return special.logit(means.clip(1e-9, 1 - 1e-9)) if shares else means

    most = 2 * _AVERAGED_ROWS if shares else _AVERAGED_ROWS
    mean = np.vstack([averaged(family, part, most) for part in np.array_split(x, len(x) // 10 + 1)])
    if not (alone or shares):  # the rows that were averaged have a level of their own
        middle = x[[np.abs(x - np.nanmedian(model.columns[cause])).argmin()]]
        mean += averaged(family, middle, len(model.every_row)) - averaged(family, middle, most)
    few = x if alone or len(x) <= 30 else np.linspace(x[0], x[-1], _DRAWN_POINTS)
    drawn = [link(averaged(copy, few, _DRAWN_ROWS)) for copy in model.copies(effect, family)]
    errors = np.hypot.reduce(drawn - np.mean(drawn, axis=0)) / np.sqrt(len(drawn) - 1)
    reach = np.column_stack([np.interp(x, few, error) for error in errors.T])
    reach *= Z_95 * model.edge_widening(cause, effect)
    low, high = link(mean) - reach, link(mean) + reach
    return Band(mean, *((special.expit(low), special.expit(high)) if shares else (low, high)))
