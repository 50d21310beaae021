"""One effect in words: its answer, its cautions, and what a hidden cause would take."""

from __future__ import annotations

from collections.abc import Iterator

from nogam.estimation.effect import Effect
from nogam.estimation.scenarios import shown
from nogam.sentences.numbers import amounts, sizes, unit_of
from nogam.suggestions.notes import censoring, leak_question
from nogam.wording import counted, listed, quoted

BY_CHANCE = "With so many columns tried, an effect this clear could still be chance."


def measure(outcome: str, label: str | None) -> str:
    """What an effect changes."""
    return (
        quoted(outcome) if label is None else f"the share of {quoted(label)} in {quoted(outcome)}"
    )


def amount(effect: Effect, value: float) -> str:
    """A value on the scale of `effect`, with its sign and unit."""
    share = effect.label is not None
    return amounts(value, effect.low, effect.high, share=share)[0] + unit_of(effect.label)


def answer(effect: Effect) -> str:
    """The effect in one sentence. An unclear one says what the data rule out."""
    size, low, high = amounts(
        effect.effect, effect.low, effect.high, share=effect.label is not None
    )
    unit, what = unit_of(effect.label), measure(effect.outcome, effect.label)
    change = f"Changing {quoted(effect.cause)} from {effect.change}"
    if effect.among == "treated":
        change += ", among the treated,"
    if effect.verdict in ("raises", "lowers"):
        size, low, high = sizes(size, low, high)
        by = f"{size}{unit} (95% range {low} to {high})"
        return f"{change} {effect.verdict} {what} by {by}."
    if effect.verdict == "depends":
        return f"{change} moves {what} by {low} to {high}{unit}, depending on what comes first."
    if effect.subgroups:
        column = quoted(effect.subgroups[0].column)
        return f"{change} moves {what} by {size}{unit} on average, but that differs with {column}."
    if effect.low * effect.high > 0:
        return f"{change} goes with {size}{unit} in {what}, which may be no effect."
    return f"{change} has no clear effect on {what}. {ruled_out(effect)}"


def ruled_out(effect: Effect) -> str:
    _, low, high = amounts(effect.effect, effect.low, effect.high, share=effect.label is not None)
    return f"The data rule out effects outside {low} to {high}{unit_of(effect.label)}."


def question(pair: tuple[str, str]) -> str:
    return f"Does {quoted(pair[0])} come before {quoted(pair[1])}?"


def hidden_cause(effect: Effect) -> str | None:
    """How strong a confounder outside the table would have to be, if one could matter."""
    if "randomised" in effect.flags:
        return f"{quoted(effect.cause)} was assigned by chance, so no hidden cause is behind this."
    if (found := effect.sensitivity) is None:
        return None
    sentence = (
        f"To erase this effect, a hidden cause would have to explain "
        f"{_percent(found.robustness)} of what is left of both "
        f"{listed([effect.cause, effect.outcome])}."
    )
    if found.column is None:
        return sentence
    seen = f"The strongest seen, {quoted(found.column)}, explains {_percent(found.strength)}."
    return f"{sentence} {seen}"


def cautions(effect: Effect) -> Iterator[str]:
    """The reasons to doubt it, the gravest first."""
    flags, cause, outcome = effect.flags, quoted(effect.cause), quoted(effect.outcome)
    if "part of outcome" in flags:
        yield f"{cause} is part of how {outcome} was followed up, so this is no effect of it."
    elif "follow-up only" in flags:
        yield (
            "The groups were followed for different lengths of time. For rows followed equally "
            "long, the data show no clear difference in this direction."
        )
    if "formula" in flags:
        yield f"{outcome} is computed from {cause}, so this is arithmetic and no finding."
    if "leak" in flags:
        yield leak_question([effect.cause], effect.outcome)
    if "drawn after" in flags:
        asked = question((effect.cause, effect.outcome))
        yield f"{asked} The graph draws it after, and then it cannot act."
    yield from _on_order(effect)
    if effect.overlap.poor:
        yield poor_overlap(effect)
    if "hidden cause" in flags:
        yield f"A hidden cause may be what links {listed(flags['hidden cause'])}."
    if "beyond range" in flags:
        yield f"No row has such a value of {cause}, so this is a guess."
    if effect.subgroups:
        columns = dict.fromkeys(each.column for each in effect.subgroups)
        yield f"The effect differs with {listed(columns)}, and this is its average."
    if "turns" in flags:
        yield "Its curve turns, so other values can give another sign."
    if "omitted" in flags:
        yield f"There are too few rows to hold {listed(flags['omitted'], 3)} fixed as well."
    if "mostly missing" in flags:
        yield f"Gaps keep {listed(flags['mostly missing'], 3)} from being held fixed in most rows."
    if "gaps" in flags:
        yield f"Gaps leave {counted(effect.rows, 'row')} for this estimate."
    if "does not apply" in flags:
        yield f"This is for the {counted(effect.rows, 'row')} to which it applies."
    if "order supposed" in flags and "drawn after" not in flags:
        yield f"This supposes that {cause} comes before {outcome}."
    if "censored" in flags:
        yield " ".join(censoring(*flags["censored"]))


def poor_overlap(effect: Effect) -> str:
    remedy = "Narrow it to a segment in which both settings occur, or compare nearer ones."
    if effect.overlap.treated_instead:
        remedy = f"Ask for the effect on the treated, the rows with {quoted(shown(effect.after))}."
    return (
        f"Poor overlap: {effect.overlap.unsupported:.0%} of the rows have no similar row that "
        f"differs this much in {quoted(effect.cause)}, so this estimate is uncertain. {remedy}"
    )


def _on_order(effect: Effect) -> Iterator[str]:
    for each in effect.alternatives:
        side = "before" if each.first else "after"
        sentence = (
            f"If {quoted(each.column)} comes {side} {quoted(effect.cause)}, the effect is nearer "
            f"{amount(effect, each.effect)}."
        )
        if effect.verdict == "depends" and each is effect.alternatives[0]:
            sentence = f"{question((each.column, effect.cause))} {sentence}"
        yield sentence


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
