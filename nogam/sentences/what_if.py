"""The cautions and notes of a what-if."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx

from nogam.diagnostics.links import link_kind
from nogam.estimation.answers import WhatIf
from nogam.estimation.propagation import Propagation
from nogam.estimation.what_if import Followed
from nogam.sentences.effects import question
from nogam.wording import counted, joined, listed, quoted

_FEW_ROWS = 30
_GUESS = "Nothing was seen there, so this is a guess."


def what_if_record(followed: Followed, graph: nx.DiGraph) -> WhatIf:
    """The answer with its sentences. `graph` has the marks of the checks that were given."""
    joint = followed.propagation
    cautions = (*_on_reach(followed), *_on_estimates(followed), *_on_links(joint, graph))
    return replace(followed.answer, cautions=cautions, notes=tuple(_notes(joint)))


def _on_reach(followed: Followed) -> Iterator[str]:
    """Where the change has nothing to report, or goes beyond the data."""
    joint = followed.propagation
    model, scenario, beyond = joint.model, joint.scenario, False
    for name in scenario.changed:
        (low, high), outside = model.range(name), joint.share_outside(name)
        seen = f"the observed range of {quoted(name)}, {low:.6g} to {high:.6g}"
        if not joint.followed:
            yield (
                f"No column is drawn or known to come after {quoted(name)}. That rules out no "
                "effect: name an outcome to see how large one could be."
            )
        elif outside and name in scenario.to:
            beyond = True
            yield f"{scenario.to[name]:.6g} is outside {seen}. {_GUESS}"
        elif outside > 0.05:
            beyond = True
            yield f"This takes {outside:.0%} of the rows outside {seen}. {_GUESS}"
    if not beyond and (thin := [name for name in joint.followed if joint.is_unsupported(name)]):
        yield (
            f"Few rows have such values of the causes of {listed(thin)}, so the answer there rests "
            "on little data."
        )
    if scenario.where and len(joint.rows) < _FEW_ROWS:
        yield f"The segment has only {counted(len(joint.rows), 'row')}."


def _on_estimates(followed: Followed) -> Iterator[str]:
    if followed.poor_overlap:
        yield (
            f"Poor overlap: many rows have no similar row with that {listed(followed.poor_overlap)}"
            ", so the shifts are uncertain. Narrow it to a segment in which that label occurs."
        )
    for pair in list(dict.fromkeys(followed.questions.values()))[:2]:
        names = (name for name, asked in followed.questions.items() if asked == pair)
        yield f"{question(pair)} The shift in {listed(names, 3)} depends on it."
    if followed.by_graph:
        yield f"The shift in {listed(followed.by_graph, 3)} takes the graph as true."


def _on_links(joint: Propagation, graph: nx.DiGraph) -> Iterator[str]:
    changed = joint.scenario.changed
    moved = {*changed, *joint.followed}
    for kind, sentence, between in (
        ("open", "The order rests on open links, with undecided directions: {}.", "to"),
        ("hidden", "This relies on links that may be a hidden cause: {}.", "and"),
    ):
        # An open link into a changed variable matters too: turned round, it adds descendants.
        links = [
            f"{quoted(cause)} {between} {quoted(effect)}"
            for cause, effect, marks in graph.edges(data=True)
            if link_kind(marks) == kind
            and ({cause, effect} <= moved or (kind == "open" and effect in changed))
        ]
        if links:
            yield sentence.format(joined(links, 3))


def _notes(joint: Propagation) -> Iterator[str]:
    model, scenario = joint.model, joint.scenario
    if len(model.every_row) < len(model.result.data):
        yield f"The distributions show a random sample of {len(model.every_row):,} rows."
    if scenario.where:
        yield f"The segment holds {len(joint.rows):,} of the {len(model.every_row):,} rows shown."
    lagged, graph = model.result.design.lagged, model.result.graph
    for name in scenario.changed:
        if name in scenario.shift and model.labels(name):
            yield f"A shift of {quoted(name)} stops at the end of its scale."
        if name in lagged:
            variable, lag = lagged[name]
            yield (
                f"The shifts come {counted(lag, 'step')} after the change in {quoted(variable)}, "
                "with all other earlier values as they were."
            )
        elif earlier := [n for n, (of, _) in lagged.items() if of == name and graph.succ[n]]:
            yield (
                f"These are the shifts within the same step. {quoted(name)} also acts later: "
                f"for that, change {listed(earlier)}."
            )
