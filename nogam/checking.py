"""Join the diagnostics of a graph to their sentences."""

from __future__ import annotations

from nogam.diagnostics.assessment import assess_edges, assess_noises, dependent_pairs
from nogam.diagnostics.examination import examine
from nogam.diagnostics.questions import ranked_questions
from nogam.diagnostics.records import Checks
from nogam.diagnostics.residuals.noises import PLOTTED_ROWS
from nogam.notebook import progress_bar
from nogam.progress import ProgressCallback
from nogam.result import Result
from nogam.sentences import limits, verdicts


def check(
    result: Result, progress: ProgressCallback | None = None, *, workers: int | None = None
) -> Checks:
    """Say which links of a graph to believe, and whether the data bear out the model.

    Each edge gets the probability that it is direct and points this way, the basis of its
    direction, and a mark if a hidden common cause explains it better. Each variable's noise
    should be independent of its parents and of the other noises. A long table is tested on the
    sample that gave its order.

    Args:
        result: what `discover` returned.
        progress: called after each variable and each edge, with an object that has `fraction`
            and `message`. An exception that it raises ends the checks.
        workers: the number of cores, by default all. The answer does not depend on it.

    Returns:
        An object with the one-sentence `summary`, `limits`, `questions`, `warning`, `advice` and
        `notes`, and the details in `variable_table()`, `edge_table()` and `pair_table()`.

    Raises:
        InputError: if `result` is not a result.

    >>> import numpy as np, pandas as pd
    >>> from nogam.discovery import discover
    >>> rng = np.random.default_rng(0)
    >>> x = rng.normal(size=500)
    >>> checks = check(discover(pd.DataFrame({"x": x, "y": x + rng.normal(size=500)})))
    >>> checks.warning, checks.edges[0].verdict
    (False, 'undecided')
    """
    with progress_bar(progress) as report:
        found = examine(result, report, workers)
    assessed = list(assess_edges(found))
    variables = tuple(map(verdicts.variable_check, assess_noises(found)))
    edges = tuple(map(verdicts.edge_check, assessed))
    pairs = tuple(map(verdicts.pair_check, dependent_pairs(found)))
    return Checks(
        summary=limits.count_links(edges),
        warning=bool(pairs)
        or any(variable.failed for variable in variables)
        or any(edge.hidden_cause for edge in edges),
        advice=limits.resampling_advice(variables, edges),
        variables=variables,
        edges=edges,
        pairs=pairs,
        notes=(*found.sample.notes, *verdicts.name_notes(assessed)),
        rows=len(found.sample.rows),
        plotted_rows=tuple(found.sample.rows[:PLOTTED_ROWS].tolist()),
        questions=ranked_questions(assessed),
        limits=limits.main_limits(result, variables, assessed, pairs),
    )
