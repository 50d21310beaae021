"""The finding and the advice, in plain words, for each variable, link and pair that was checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from nogam.diagnostics.assessment import DependentPair, EdgeAssessment, NoiseAssessment, Reason
from nogam.diagnostics.links import MEANINGS, Basis
from nogam.diagnostics.records import EdgeCheck, PairCheck, VariableCheck
from nogam.wording import counted, listed, quoted

_NOTHING = "Nothing to do."
_SETTLES = "Knowing which comes first, or an experiment, would settle it."
_DIRECTIONS: dict[Basis, str] = {
    "stated": "The direction follows from what you stated.",
    "suggested": "The direction follows from a suggested order that you accepted.",
    "formula": "{target} is computed from {source}.",
    "follow-up": "{target} is filled in only for some values of {source}.",
    "name": "The direction rests on the name of {source}, which suggests it comes first.",
    "data": "The data fit this direction better than the reverse.",
}
_DOUBTS: dict[Reason, str] = {
    "reverse fits better": "The reverse direction fits better than the one drawn.",
    "against a name": "By its name, {target} is unlikely to be caused by another column.",
    "weak links": "This table's links are too weak for the data to tell a direction.",
    "unreliable margin": "This direction fits better, but not by enough to rely on.",
    "small margin": "The data cannot tell the direction: the reverse fits about as well.",
}


def variable_check(found: NoiseAssessment) -> VariableCheck:
    """Put one variable's tests into words."""
    finding, advice = _noise_words(found)
    dependence, spread = found.dependence, found.spread
    return VariableCheck(
        found.name,
        found.parents,
        found.verdict,
        finding,
        advice,
        explained=found.noise.explained,
        dependence=dependence.effect_size if dependence else None,
        dependence_p=dependence.p_value if dependence else None,
        spread_ratio=spread.effect_size if spread else None,
        spread_parent=found.spread_parent,
        spread_p=spread.p_value if spread else None,
        residuals=found.noise.residuals,
        likelihood=found.noise.likelihood,
    )


def _noise_words(found: NoiseAssessment) -> tuple[str, str]:
    name, parents = quoted(found.name), listed(found.parents, 3)
    if found.spread is None:
        reason = "has one value only in the rows tested" if parents else "has no cause in the graph"
        return f"{name} {reason}, so there is no fit to test.", _NOTHING
    if found.verdict == "uneven":
        along = "its own level" if found.spread_parent is None else quoted(found.spread_parent)
        return (
            f"{name} strays {found.spread.effect_size:.1f} times as far from its prediction in "
            f"some rows as in others, depending on {along}.",
            "A cause may be missing from the table, or the column may need a logarithm.",
        )
    if found.verdict == "dependent":
        return (
            f"The errors in predicting {name} still follow {parents}.",
            "An arrow into it may be backwards, or a cause may be missing from the table.",
        )
    return f"The errors in predicting {name} show no pattern along {parents}.", _NOTHING


def edge_check(found: EdgeAssessment) -> EdgeCheck:
    """Put one edge's verdict into words."""
    finding, advice = _edge_words(found)
    return EdgeCheck(
        found.source,
        found.target,
        found.verdict,
        finding.format(source=quoted(found.source), target=quoted(found.target)),
        advice,
        found.margin,
        found.error,
        found.confidence,
        hidden_cause=found.reason == "hidden cause",
        sign=found.sign,
        basis=found.basis,
    )


def _edge_words(found: EdgeAssessment) -> tuple[str, str]:
    if found.reason in _DOUBTS:
        return _DOUBTS[found.reason], _SETTLES
    direction = _DIRECTIONS[found.basis]
    if found.reason == "hidden cause":
        finding = (
            MEANINGS["hidden"] if found.basis == "data" else f"{MEANINGS['hidden']} {direction}"
        )
        return finding, "Do not act on this link alone."
    if found.reason == "maybe indirect":
        return (
            f"{direction} The link may be indirect, or due to chance.",
            "Resampling shows whether the link holds on other rows.",
        )
    return direction, _NOTHING


def pair_check(found: DependentPair) -> PairCheck:
    """Put the dependence of two variables' noises into words."""
    finding = f"{listed((found.first, found.second))} move together more than the graph explains."
    if found.randomised:
        advice = "One was assigned by chance, so the graph may miss part of its effect."
    elif found.linked:
        advice = "Something outside the table may drive both, beside their link."
    else:
        advice = "The graph may miss a link between them, or something outside it may drive both."
    size, p_value = found.dependence.effect_size, found.dependence.p_value
    return PairCheck(found.first, found.second, found.linked, finding, advice, size, p_value)


def name_notes(edges: Sequence[EdgeAssessment]) -> Iterator[str]:
    """Note the arrows to believe whose direction rests on a name, if there are any."""
    if named := [e.source for e in edges if e.basis == "name" and e.reason == "settled"]:
        yield (
            f"The direction of {counted(len(named), 'arrow')} to believe rests on a name: nothing "
            f"in a table usually causes {listed(dict.fromkeys(named))}."
        )
