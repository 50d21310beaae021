"""Estimate each variable's noise, and test that it is independent of the variable's parents."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nogam.diagnostics.residuals.independence import (
    Statistic,
    embed_category,
    embed_jointly,
    embed_number,
    embed_residuals,
    heteroscedasticity,
    hsic,
)
from nogam.methods.pruning.selection import Selector
from nogam.methods.pruning.strength import share_explained
from nogam.model.fitted import Fitted
from nogam.model.local_scores import nodes_of
from nogam.model.variables import Variable
from nogam.numerics import Array

PLOTTED_ROWS = 1000
# The rows and quantiles at which an effect's sign is read. More see smaller turns, and cost time.
_SIGN_ROWS, _SIGN_LEVELS = 150, np.linspace(0.04, 0.96, 11)
_TURNING = 0.2  # of the movement must go against the rest: less would call a wiggle a turn


@dataclass(frozen=True, eq=False)
class Noise:
    """One variable's estimated noise, with the uncorrected tests of it.

    Attributes:
        values: of shape (rows,), and NaN where it was not fitted. For a discrete variable they
            are randomised quantile residuals (Dunn and Smyth 1996).
        residuals: the first `PLOTTED_ROWS`, in the variable's own units.
        explained: the share of the variance that the parents predict.
        dependence: HSIC against each parent, the fitted value, and all the parents jointly.
        spread: heteroscedasticity, by parent. None stands for the fitted value.
        signs: by parent, which way the column goes as that one rises.
    """

    values: Array
    residuals: Array
    likelihood: str
    explained: float | None
    dependence: list[Statistic]
    spread: dict[int | None, Statistic]
    signs: dict[int, str]


def noise_of(selector: Selector, family: tuple[int, int]) -> Noise:
    """Fit a node on its parents, and test the noise against them."""
    return selector.local_scores.cached(("checked", *family), lambda: _noise(selector, *family))


def _noise(selector: Selector, node: int, mask: int) -> Noise:
    local_scores = selector.local_scores
    column, fit, rows = (
        local_scores.columns[node],
        local_scores.fit(node, mask),
        local_scores.family_rows(node, mask),
    )
    parents = {parent: local_scores.columns[parent] for parent in nodes_of(mask)}
    if fit is None:
        nothing = np.full(local_scores.count, np.nan)
        return Noise(nothing, nothing[:PLOTTED_ROWS], "", None, [], {}, dict.fromkeys(parents, ""))
    fitted = Fitted(fit, column, {str(at): each for at, each in parents.items()}, rows.chosen)
    noise, values = fitted.noise[rows.chosen], np.where(rows.chosen, fitted.noise, np.nan)
    signs = {parent: _sign(fitted, column, parents, parent) for parent in parents}
    residuals = fitted.residuals[:PLOTTED_ROWS]
    if not parents or np.ptp(rows.take(column.values)) == 0:
        return Noise(values, residuals, fit.name, None, [], {}, signs)

    explained = share_explained(local_scores.log_bayes_factor(node, mask) / rows.freedom)
    if not column.nominal:
        explained = max(1 - float(np.nanvar(fitted.residuals) / rows.take(column.values).var()), 0)
    views: dict[int | None, Array] = {at: rows.take(each.scores) for at, each in parents.items()}
    joint = np.column_stack(list(views.values()))
    if len(parents) > 1 and explained > 0.1:
        # Rounding errors must not rank the rows.
        views[None] = np.round(fit.centre[0] / (fit.unit or 1), 6)
    labelled = {at for at, each in parents.items() if each.nominal}
    causes = [(embed_category if at in labelled else embed_number)(x) for at, x in views.items()]
    if len(parents) > 1:
        causes.append(embed_jointly(joint))
    shape = embed_residuals(noise)
    spread = {
        at: heteroscedasticity(noise, x, categorical=at in labelled) for at, x in views.items()
    }
    return Noise(
        values, residuals, fit.name, explained, [hsic(shape, c) for c in causes], spread, signs
    )


def _sign(fitted: Fitted, effect: Variable, parents: Mapping[int, Variable], cause: int) -> str:
    """The sign of a cause's partial effect: "+", "-", "turns", or "" for a category.

    Each of a few rows takes one small step near its own value, where the fit has data.
    """
    if effect.nominal or parents[cause].nominal:
        return ""
    seen = parents[cause].values[fitted.rows]
    levels = np.unique(np.quantile(seen, _SIGN_LEVELS, method="nearest"))
    levels = levels if len(levels) > 1 else np.array([seen.min(), seen.max()])
    stretch = np.searchsorted(levels[1:-1], seen[:_SIGN_ROWS])
    rows = np.tile(np.flatnonzero(fitted.rows)[:_SIGN_ROWS], 2)
    columns = {str(at): each.values[rows] for at, each in parents.items()}
    columns[str(cause)] = levels[np.r_[stretch, stretch + 1]]
    steps = np.diff(fitted.mean(columns, rows).reshape(2, -1), axis=0)[0]

    def against(steps: np.ndarray) -> float:
        return float(1 - abs(steps.sum()) / (np.abs(steps).sum() + 1e-300)) / 2

    # It turns along the cause, or goes opposite ways for different values of the other parents.
    if against(np.bincount(stretch, steps)) > _TURNING or against(steps) > 2 * _TURNING:
        return "turns"
    return "+" if steps.sum() >= 0 else "-"
