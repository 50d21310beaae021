"""Background knowledge and the columns' roles, turned into the masks that the methods read."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from nogam.errors import InputError
from nogam.knowledge import Knowledge, Pair, arrow
from nogam.model.constraints import Constraints
from nogam.numerics import Mask
from nogam.wording import listed, quoted, suggestion

if TYPE_CHECKING:
    from nogam.result import Result
    from nogam.tables import Prepared

# The stages of the order that the columns' roles fix.
_PAST, _ROOT, _BEFORE_OUTCOME, _OUTCOME, _AFTER_OUTCOME = range(5)


def constraints_of(
    table: Prepared | Result, knowledge: Knowledge | None, names: Sequence[str] | None = None
) -> Constraints:
    """All that restricts a table's graph, as masks over its columns or over `names`.

    A lagged column comes first and has no causes. A cause-only one comes next, and only its own
    past may cause it. The outcome comes after all the rest, but for the columns of a later tier
    than its own and what they are required to cause: it and its past may cause those alone. A
    derived column has an edge from each of its sources, unless the knowledge says otherwise. What
    is said of a column that is left out has no edge to act on, unless it requires one, which is
    refused.
    """
    knowledge = Knowledge() if knowledge is None else knowledge
    _refuse_mismatch(knowledge, table)
    columns, lagged = list(table.data.columns), table.design.lagged
    position = {name: index for index, name in enumerate(columns)}

    def mask(pairs: Iterable[Pair]) -> Mask:
        matrix = np.zeros((len(columns), len(columns)), dtype=bool)
        for cause, effect in pairs:
            if cause in position and effect in position:
                matrix[position[cause], position[effect]] = True
        return matrix

    def among(chosen: Container[str | None]) -> Mask:
        return np.array([name in chosen for name in columns])

    tier = np.full(len(columns), np.nan)  # NaN is neither before nor after anything
    for level, members in enumerate(knowledge.tiers):
        tier[among(members)] = level
    required = mask(knowledge.required)
    before = required | (tier[:, None] < tier)
    for middle in np.flatnonzero(before.any(axis=0) & before.any(axis=1)):
        before |= before[:, [middle]] & before[middle]
    unlinked = mask(knowledge.unlinked)
    unlinked |= (tier[:, None] == tier) & np.isin(tier, knowledge.no_edges_within)
    barred = before.T | mask(knowledge.forbidden) | unlinked | unlinked.T

    past, roots, outcome = among(lagged), among(table.cause_only), among([table.outcome])
    follows = before[outcome].any(axis=0)
    stage = np.select(
        [past, roots, outcome, follows], [_PAST, _ROOT, _OUTCOME, _AFTER_OUTCOME], _BEFORE_OUTCOME
    )
    formulas = mask((source, name) for name, each in table.derived.items() for source in each)
    barred |= formulas.T & ~before
    barred[np.ix_(~past, roots)] = True
    barred[np.ix_(outcome, ~follows)] = True
    np.fill_diagonal(barred, False)
    for name, (variable, _) in lagged.items():  # what a variable cannot cause, its past cannot
        if variable in position:
            barred[position[name]] |= barred[position[variable]]
    barred[:, past] = True
    # Only within these two stages is the order left to the knowledge and the data.
    free = (stage[:, None] == stage) & np.isin(stage, (_BEFORE_OUTCOME, _AFTER_OUTCOME))
    before = (stage[:, None] < stage) | (before & free)

    for source, name in np.argwhere(formulas):
        if free[source, name] and not before[name, source]:
            earlier, later = before[:, source].copy(), before[name].copy()
            earlier[source] = later[name] = True
            before |= np.outer(earlier, later)
    allowed = ~(barred | before.T | np.eye(len(columns), dtype=bool)) | required
    required |= formulas & before & allowed
    constraints = Constraints(before=before, allowed=allowed, required=required)
    return constraints if names is None else constraints.subset([position[n] for n in names])


def knowledge_notes(knowledge: Knowledge | None, left_out: Mapping[str, str]) -> list[str]:
    """A note on what the knowledge says in vain, of columns that are not analysed."""
    idle = [name for name in knowledge.names if name in left_out] if knowledge else []
    if not idle:
        return []
    return [f"The knowledge about {listed(idle)} has no effect: left out of the analysis."]


def _refuse_mismatch(knowledge: Knowledge, table: Prepared | Result) -> None:
    if not isinstance(knowledge, Knowledge):
        raise InputError(
            f"knowledge is a {type(knowledge).__name__}. Give a nogam.Knowledge, or leave it out."
        )
    left_out = table.left_out
    known = dict.fromkeys([*table.data.columns, *left_out])
    edges = (*knowledge.required, *knowledge.forbidden, *knowledge.unlinked)
    faults = []
    for name in [name for name in knowledge.names if name not in known][:5]:
        place = next((f"the edge {arrow(*edge)}" for edge in edges if name in edge), "a tier")
        faults.append(
            f"The knowledge names {quoted(name)} in {place}, but there is no such column. "
            + suggestion(name, known)
        )
    if faults:
        raise InputError(" ".join(faults))
    for cause, effect in knowledge.required:
        for name in (cause, effect):
            if name in left_out:
                raise InputError(
                    f"The edge {arrow(cause, effect)} is required, but {quoted(name)} is left "
                    f"out ({left_out[name]}). Bring the column in or remove the edge."
                )
        variable = table.design.lagged.get(cause, (cause, 0))[0]
        if effect in table.design.lagged:
            clash = f"{quoted(effect)} lies in the past, and gets no causes"
        elif effect in table.cause_only and variable != effect:
            clash = f"{quoted(effect)} is a cause only"
        elif variable == table.outcome != effect and effect not in knowledge.after(variable):
            clash = f"{quoted(variable)} is the outcome, which causes only columns of a later tier"
        else:
            continue
        raise InputError(
            f"The edge {arrow(cause, effect)} is required, but {clash}. Remove one of the two."
        )
