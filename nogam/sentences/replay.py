"""What the replay says at each step of a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from nogam.progress import Move, Step
from nogam.wording import counted, listed, quoted

_CLOSE_CALL = 0.05  # a smaller margin over the runner-up is called close


@dataclass(frozen=True)
class Rule:
    """How a method tells a leaf: its name, its criterion in a word and in full, and its premise."""

    name: str
    measure: str
    axis: str
    premise: str


_ERROR = "Error (MSE) in predicting the score from the residual"
RULES = {
    "robust": Rule("NoGAM (robust)", "error", _ERROR, "allows any noise"),
    "paper": Rule("NoGAM (as published)", "error", _ERROR, "allows any noise"),
    "score": Rule("SCORE", "variance", "Variance of the score's slope", "assumes Gaussian noise"),
}

LEAVES = "A leaf causes none of the others. Find one, put it last, take it off, and repeat."
UNSCORED = "Leaves are chosen by the score: the slope of the data's log density."
REFINEMENT = (
    "The leaves are a first guess. The refinement judges whole orders, with a model for each kind "
    "of column, so the final order can differ."
)
PRUNING = "Any variable may cause any later one. Each now keeps only the causes that it needs."
FITS = (
    "The residual is what the other variables cannot explain. The score says which way a row would "
    "move to be more likely. For a leaf the one fixes the other, so its dots keep to the curve."
)
OVERRULED = "The refinement will overrule this."
NO_SUCH_STEP = "It has no such step."


def leaf_choice(step: Step, measure: str = "error") -> str:
    """Which leaf `step` chose, and by what margin."""
    leaf, second = quoted(step.leaf), runner_up(step)
    if second is None:
        return f"{leaf} goes last: what you have stated lets no other variable come last."
    margin = 1 - step.mse[step.leaf] / step.mse[second] if step.mse[second] > 0 else 0.0
    digits = 0 if 0.1 <= margin <= 0.99 else 1
    close = " That is a close call." if margin < _CLOSE_CALL else ""
    return (
        f"{leaf} has the least {measure}, {margin:.{digits}%} below {quoted(second)}, so it is "
        f"taken for a leaf.{close}"
    )


def runner_up(step: Step) -> str | None:
    """The node that would have been the leaf otherwise, if the knowledge allowed any."""
    others = [name for name in step.eligible if name != step.leaf]
    return min(others, key=step.mse.__getitem__, default=None)


def leaf_verdict(effects: Sequence[str]) -> str:
    """Whether a leaf is a true one, given its true `effects` among the variables still there."""
    return f"Not a leaf: it causes {listed(effects, 3)}." if effects else "A true leaf."


def unscored(labelled: Sequence[str], given: Sequence[str]) -> str:
    """Why the columns of labels, and those that are `given`, take no part in choosing leaves."""
    sentences = []
    if labelled:
        sentences.append(
            f"A yes/no or categorical column has no slope. That holds for {listed(labelled, 12)}. "
            "Such a column starts in front, or as early as your choices allow. The refinement "
            "moves it later if the data fit better so."
        )
    if given:
        them = "them" if len(given) > 1 else "it"
        reason = f"nothing else in the same row may cause {them}"
        sentences.append(f"No score is needed for {listed(given)}: {reason}.")
    return " ".join(sentences)


def moved(move: Move, before: Sequence[str]) -> str:
    """Where `move` took its variable from the order `before`, and what that gained."""
    return (
        f"{quoted(move.node)} moves from place {before.index(move.node) + 1} to place "
        f"{move.order.index(move.node) + 1}, which explains the data better by {move.gain:.3g} "
        "nats a row."
    )


def order_verdict(backward: int) -> str:
    """How an order stands, given the number of true arrows that point against it."""
    if not backward:
        return "Every true arrow follows this order."
    return f"This order rules out {counted(backward, 'true arrow')}."


def full_graph(arrows: int, unmoved: bool) -> str:
    """What pruning starts from. `unmoved` says that a refinement has found no move."""
    kept = "No move improved on the leaves' order. " if unmoved else ""
    return f"{kept}The order allows {counted(arrows, 'arrow')}."


def pruned(node: str, offered: int, kept: Sequence[str]) -> str:
    """Which of its `offered` causes `node` has kept."""
    if not offered:
        return f"Nothing before {quoted(node)} may cause it."
    causes = counted(offered, "possible cause")
    return f"Of its {causes}, {quoted(node)} keeps {listed(kept) or 'none'}."


def final_graph(arrows: int, offered: int) -> str:
    """What pruning has left."""
    return f"Pruning has kept {arrows:,} of {counted(offered, 'arrow')}."


def graph_verdict(right: int, true: int, wrong: int) -> str:
    """How many of the `true` arrows came back, and how many drawn ones are `wrong`."""
    return f"It found {right} of {counted(true, 'true arrow')}, and drew {wrong or 'none'} wrongly."
