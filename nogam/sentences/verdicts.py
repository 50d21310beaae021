"""The finding and the advice, in plain words, for each variable, link and pair that was checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from nogam.diagnostics.assessment import DependentPair, EdgeAssessment, NoiseAssessment, Reason
from nogam.diagnostics.links import MEANINGS
from nogam.diagnostics.records import EdgeCheck, PairCheck, VariableCheck
from nogam.wording import counted, joined, listed, quoted

_NOTHING = "Nothing to do."
_CONFIRM = "Confirm or remove it if you know, or resample to see whether it stays."
_STATE = "Read it as a plain link. If you know which comes first, add that as knowledge."
_EDGE_WORDS: dict[Reason, tuple[str, str]] = {
    "hidden cause": (
        MEANINGS["hidden"],
        "Add what could drive both, if it was recorded. Do not act on this link alone.",
    ),
    "stated": ("What you stated about the columns rules out the reverse.", _NOTHING),
    "named": (
        "The name of {source} suggests that nothing in the table causes it.",
        "If something can, state the order of the two yourself.",
    ),
    "clear margin": ("The reverse direction fits clearly worse.", _NOTHING),
    "stated but doubtful": (
        "What you stated fixes the direction, but the link may be indirect, confounded or chance.",
        _CONFIRM,
    ),
    "likely but doubtful": (
        "This is the likelier direction, but the link may be indirect, confounded or chance.",
        _CONFIRM,
    ),
    "reverse fits better": (
        "The reverse direction fits better than the one drawn.",
        "Settle a contradicted direction with what you know, or with an experiment.",
    ),
    "against a name": (
        "The name of {target} suggests that nothing in the table causes it.",
        "If so, make it a cause-only column. If not, confirm this arrow.",
    ),
    "unreliable margin": (
        "This direction fits better, but in tables like this one that often misleads.",
        _STATE,
    ),
    "small margin": (
        "The data cannot tell the direction: the reverse fits nearly as well.",
        f"{_STATE} More rows help unless the link is linear and the noise Gaussian.",
    ),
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
    name, parents = quoted(found.name), listed(found.parents)
    if found.spread is None:
        reason = "has one value only in the rows tested" if parents else "has no parents"
        return f"{name} {reason}, so there is no fit to test.", _NOTHING
    if found.verdict == "uneven":
        along = "its fitted value" if found.spread_parent is None else quoted(found.spread_parent)
        return (
            f"The noise of {name} is {found.spread.effect_size:.1f} times as wide in some rows as "
            f"in others, depending on {along}.",
            "That is beyond what the model allows for. Look for a cause that is not in the table, "
            "or take the logarithm of a positive variable, and run again.",
        )
    if found.verdict == "dependent":
        return (
            f"The noise of {name} changes shape with {parents}.",
            "An arrow into a variable whose noise changes shape may be reversed, or stand for a "
            "hidden common cause. Add what you know, or the missing variable, and run again.",
        )
    return f"The noise of {name} looks independent of {parents}.", _NOTHING


def edge_check(found: EdgeAssessment) -> EdgeCheck:
    """Put one edge's verdict into words."""
    finding, advice = _EDGE_WORDS[found.reason]
    finding = finding.format(source=quoted(found.source), target=quoted(found.target))
    if found.contradicted:
        finding += " The data alone would clearly favour the reverse."
        advice = "Make sure of what you stated: it was obeyed."
    return EdgeCheck(
        found.source,
        found.target,
        found.verdict,
        finding,
        advice,
        found.margin,
        found.error,
        found.confidence,
        hidden_cause=found.reason == "hidden cause",
        sign=found.sign,
    )


def pair_check(found: DependentPair) -> PairCheck:
    """Put the dependence of two variables' noises into words."""
    finding = (
        f"{quoted(found.first)} and {quoted(found.second)} still move together once their parents "
        "are accounted for."
    )
    advice = (
        "Look for a common cause that is not in the table: their edge does not explain it all."
        if found.linked
        else "Look for a common cause that is not in the table, or allow an edge between them."
    )
    size, p_value = found.dependence.effect_size, found.dependence.p_value
    return PairCheck(found.first, found.second, found.linked, finding, advice, size, p_value)


def direction_notes(edges: Sequence[EdgeAssessment]) -> Iterator[str]:
    """Note the stated directions that the data oppose, and the believed ones that a name gave."""
    if held := [f"{quoted(e.source)} to {quoted(e.target)}" for e in edges if e.contradicted]:
        yield (
            "What you stated was obeyed, though the data clearly favour the reverse of "
            f"{joined(held)}."
        )
    if named := [edge.source for edge in edges if edge.reason == "named"]:
        yield (
            f"The direction of {counted(len(named), 'arrow')} to believe rests on a name: nothing "
            f"in a table usually causes {listed(dict.fromkeys(named))}."
        )
