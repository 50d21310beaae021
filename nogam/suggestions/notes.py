"""What is asked or said of an outcome before any effect is estimated."""

from nogam.wording import listed, quoted


def leak_question(names: list[str], outcome: str) -> str:
    verbs = ("give", "Do they") if len(names) > 1 else ("gives", "Does it")
    return (
        f"{listed(names, 3)} all but {verbs[0]} {quoted(outcome)} away. {verbs[1]} come after it? "
        "If so, put that in the order, and the true drivers can show."
    )


def censoring(time: str, event: str) -> tuple[str, str]:
    """The finding that two columns are one censored outcome, and what is done about it."""
    return (
        f"{quoted(time)} and {quoted(event)} look like one censored outcome: rows that were "
        "followed for longer have had more time for the event, so a share or a mean can mislead.",
        "Neither is taken as a driver of the other, and an effect counts only if it also shows "
        "among rows followed equally long.",
    )
