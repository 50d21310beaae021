"""Overlap (positivity): whether rows at one setting of a cause have counterparts at the other."""

from __future__ import annotations

import numpy as np

from nogam.estimation.aipw import Estimate
from nogam.estimation.causal_model import CausalModel
from nogam.estimation.effect import Overlap

# The share of rows without a counterpart from which overlap is poor. A number's curve bridges a
# gap that a label's single step cannot.
_POOR_FOR_LABELS, _POOR_FOR_NUMBERS = 0.25, 0.5
_BINS = 20


def overlap_of(model: CausalModel, estimate: Estimate) -> Overlap:
    """The verdict on overlap, with a histogram of the balancing score in the two groups."""
    query, representer, used = estimate.query, estimate.representer, estimate.used
    labelled = model.is_categorical(query.cause)
    bar = _POOR_FOR_LABELS if labelled else _POOR_FOR_NUMBERS
    poor = representer.unsupported > bar
    instead = poor and labelled and query.target.all() and representer.unsupported_treated <= bar
    if query.before is None or np.ptp(representer.balancing_score) < 1e-9:
        return Overlap(representer.unsupported, poor, bool(instead))
    values, before, after = model.columns[query.cause][used], query.before[0], query.after[0]
    if labelled:
        score, edges = representer.balancing_score, np.linspace(0, 1, _BINS + 1)
        groups = values == before, values == after
    else:
        score = model.variable(query.cause).in_units(representer.balancing_score)
        score = model.in_units(query.cause, score)
        least, most = np.quantile(score, [0.005, 0.995])
        edges = np.linspace(least, most, _BINS + 1)
        nearer = np.abs(values - after) < np.abs(values - before)
        groups = ~nearer, nearer
    weights, score = (model.weights * query.segment)[used], score.clip(edges[0], edges[-1])
    counts = [np.histogram(score, edges, weights=weights * group)[0] for group in groups]
    first, second = (tuple((each / (each.sum() or 1)).tolist()) for each in counts)
    return Overlap(
        representer.unsupported, poor, bool(instead), tuple(edges.tolist()), first, second
    )
