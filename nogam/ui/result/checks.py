"""The tab of the checks behind each link's kind and confidence."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from nogam.diagnostics.links import NAMES
from nogam.diagnostics.records import Checks, VariableCheck
from nogam.figures.diagnostics import pair_figure, residual_figure
from nogam.figures.drawing import percent
from nogam.result import Result
from nogam.ui.result.store import control, gather
from nogam.ui.result.tables import show_table
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.page import show_notes
from nogam.ui.widgets.text import markdown_text

_VERDICTS = {
    "uneven": "⚠ Uneven errors",
    "dependent": "⚠ Pattern in errors",
    "passed": "✓ Passed",
    "untested": "Not tested",
    "source": "No cause found",
}
_READINGS = {
    "warped": "It was fitted on another scale, so the two lines may widen.",
    "uneven": "The fit allows for errors of uneven size, so the two lines need not be level.",
    "ordinal": "It was fitted by its ranks or levels, so its errors may form stripes.",
}
_LEVEL = "In a good fit, the two lines are about level."
_METHOD = """
Each column is fitted on its causes, as in the search. Its errors should then be independent of
those causes and of the other columns' errors. A check fails when its finding is both large and
unlikely by chance.

- **Dependence** runs from 0 to 1, like a correlation. It is the root of the normalised HSIC.
- **Spread** is the errors' widest size over their narrowest, beyond what the fit allows for.
- **Margin** is how much worse the graph fits with the link turned round, in nats a row.
- **Confidence** weighs these and the link's strength, by a rule fitted on simulations.

A hidden cause that acts linearly with Gaussian noise leaves nothing to find.
"""


def checks_panel(result: Result, slot: str) -> None:
    """Each link's verdict, each column's fit, and the pairs that stay dependent."""
    checks = gather(result, slot).checks
    if checks is None:
        st.caption("The checks appear here when they have run.")
        return
    show_notes(checks.notes)
    _variables(result, checks, slot)
    _directions(checks, slot)
    _pairs(result, checks, slot)
    with st.expander("The statistics", type="compact"):
        st.markdown(_METHOD)
        _statistics(checks, slot)


def _show_finding(finding: str, advice: str, *, failed: bool) -> None:
    """A verdict in words, with its advice if there is something to do."""
    if failed:
        with st.container(gap="xsmall"):
            st.warning(markdown_text(finding))
            st.caption(markdown_text(advice))
    else:
        st.success(markdown_text(finding))


def _variables(result: Result, checks: Checks, slot: str) -> None:
    st.subheader("Does the model fit each column?", anchor=False)
    table = _worst_first(checks.variable_table())
    by_name = {each.name: each for each in checks.variables}
    listing, detail = st.columns([5, 6], gap="medium")
    with listing:
        shares = table["explained"].map(percent, na_action="ignore")
        rows = {"Column": table["name"], "Verdict": table["verdict"], "Explained": shares}
        show_table(pd.DataFrame(rows), f"{slot}-noise", "Columns")
    with detail:
        with st.container(horizontal=True):
            name = st.selectbox("Column", table["name"], **control(slot, "variable", "evidence"))
            variable = by_name[name]
            against = _against(variable, slot, is_category=result.kinds.get(name) == "category")
        if variable.dependence is None:
            st.info(markdown_text(variable.finding))
        else:
            _show_finding(variable.finding, variable.advice, failed=variable.failed)
        figure = residual_figure(result, checks, name, against)
        show_chart(figure, f"{slot}-residuals", "The residuals and their distribution")
        if variable.dependence is not None:
            st.caption(_READINGS.get(variable.likelihood, _LEVEL))


def _against(variable: VariableCheck, slot: str, *, is_category: bool) -> str | None:
    """The parent to plot along. None leaves the choice to the figure."""
    if len(variable.parents) < 2:
        return None
    choices = list(dict.fromkeys([variable.spread_parent, *variable.parents]))
    if is_category:
        choices = [each for each in choices if each is not None]
    position = st.selectbox(
        "Plotted against",
        range(len(choices)),
        format_func=lambda index: choices[index] or "its prediction",
        **control(slot, f"against-{variable.name}", "evidence"),
    )
    return choices[position]


def _directions(checks: Checks, slot: str) -> None:
    st.subheader("What does each direction rest on?", anchor=False)
    if not checks.edges:
        st.info("The graph has no links.")
        return
    edges = sorted(checks.edges, key=lambda e: (not e.undecided, e.confidence or 0, e.margin or 0))
    rows = [
        {
            "Cause": edge.source,
            "Effect": edge.target,
            "Link": NAMES[edge.kind],
            "Finding": edge.finding,
        }
        for edge in edges
    ]
    show_table(pd.DataFrame(rows), f"{slot}-directions", "Links")


def _pairs(result: Result, checks: Checks, slot: str) -> None:
    st.subheader("Does the graph miss a connection?", anchor=False)
    if not checks.pairs:
        st.success("No sign of one was found. A weak one could still be missed.")
        return
    listing, detail = st.columns([5, 6], gap="medium")
    with listing:
        columns = {"first": "Column", "second": "And", "dependence": "How closely"}
        table = checks.pair_table()
        linked = table["linked"].map({True: "yes", False: "no"})
        table = table[list(columns)].rename(columns=columns).assign(Linked=linked)
        show_table(table, f"{slot}-pairs", "Pairs")
    with detail:
        position = st.selectbox(
            "Pair",
            range(len(checks.pairs)),
            format_func=lambda index: (
                f"{checks.pairs[index].first} and {checks.pairs[index].second}"
            ),
            **control(slot, "pair", "evidence"),
        )
        pair = checks.pairs[position]
        _show_finding(pair.finding, pair.advice, failed=True)
        figure = pair_figure(result, checks, pair.first, pair.second)
        show_chart(figure, f"{slot}-pair", "One variable's residuals against the other's")


def _statistics(checks: Checks, slot: str) -> None:
    columns = {"name": "Column", "dependence": "Dependence", "spread_ratio": "Spread"}
    tested = checks.variable_table().dropna(subset="dependence")
    if len(tested):
        show_table(tested[list(columns)].rename(columns=columns), f"{slot}-tests", "Columns")
    margins = [
        (edge.source, edge.target, f"{edge.margin:.3f} ± {edge.error:.3f}")
        for edge in checks.edges
        if edge.margin is not None
    ]
    if margins:
        table = pd.DataFrame(margins, columns=["Cause", "Effect", "Margin"])
        show_table(table, f"{slot}-margins", "Links")


def _worst_first(table: pd.DataFrame) -> pd.DataFrame:
    ranks = table["verdict"].map(list(_VERDICTS).index)
    return table.iloc[ranks.argsort(kind="stable")].assign(verdict=table["verdict"].map(_VERDICTS))
