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
    "uneven": "⚠ Uneven noise",
    "dependent": "⚠ Dependent noise",
    "passed": "✓ Passed",
    "untested": "Not tested",
    "source": "No parents",
}
_READINGS = {
    "additive": "The two lines should be about level. The noise need not be Gaussian.",
    "warped": "It was fitted on another scale, so here the two lines may widen with its level.",
    "uneven": "It was fitted with noise whose size varies, so the two lines need not be level.",
    "ordinal": "It was fitted by its ranks or levels, so its residuals may form stripes.",
    "multinomial": "A category's noise is shown as a normal score. The lines should be level.",
}
_MATHEMATICS = r"""
Each variable is fitted on its parents with the likelihood that suits it best, as in the search.
Its noise is what that fit leaves, and should be independent of the parents and the other noises.

- **Dependence** is the root of the normalised HSIC of the ranks, which reads like a correlation.
- **Spread** is how much wider the noise is in some rows than in others, beyond what the
  likelihood explains.
- **Margin** is the fit that is lost by the best order that has the link the other way round.
- **Confidence** turns the margin, the link's own gain and these checks into a probability, by a
  rule that was calibrated on simulations.

A check fails when its finding is both large and unlikely by chance, allowing for the number of
tests. A hidden cause that acts linearly with Gaussian noise leaves nothing to find.
"""


def checks_panel(result: Result, slot: str) -> None:
    """Each variable's noise, each arrow's direction, and the pairs that stay dependent."""
    checks = gather(result, slot).checks
    if checks is None:
        st.caption("The checks appear here when they have run.")
        return
    st.markdown(f"**What to do next.** {markdown_text(checks.advice)}")
    show_notes(checks.notes)
    _variables(result, checks, slot)
    _directions(checks, slot)
    _pairs(result, checks, slot)
    with st.expander("The mathematics", type="compact"):
        st.markdown(_MATHEMATICS)


def _show_finding(finding: str, advice: str, *, failed: bool) -> None:
    """A verdict in words, with its advice if there is something to do."""
    if failed:
        with st.container(gap="xsmall"):
            st.warning(markdown_text(finding))
            st.caption(f"**What to do.** {markdown_text(advice)}")
    else:
        st.success(markdown_text(finding))


def _variables(result: Result, checks: Checks, slot: str) -> None:
    st.subheader("Is each variable's noise independent of its parents?", anchor=False)
    table = _worst_first(checks.variable_table())
    by_name = {each.name: each for each in checks.variables}
    listing, detail = st.columns([5, 6], gap="medium")
    with listing:
        columns = {
            "name": "Variable",
            "verdict": "Verdict",
            "explained": "Explained",
            "dependence": "Dependence",
            "spread_ratio": "Spread",
        }
        show_table(table[list(columns)].rename(columns=columns), f"{slot}-noise", "Variables")
        st.caption(
            "Explained is the share of a variable that its parents predict. Dependence, of its "
            "noise on them, runs from 0 to 1. Spread is 1 where the noise is even."
        )
    with detail:
        with st.container(horizontal=True):
            name = st.selectbox("Variable", table["name"], **control(slot, "variable", "evidence"))
            variable = by_name[name]
            against = _against(variable, slot)
        if variable.dependence is None:
            st.info(markdown_text(variable.finding))
        else:
            _show_finding(variable.finding, variable.advice, failed=variable.failed)
        figure = residual_figure(result, checks, name, against)
        show_chart(figure, f"{slot}-residuals", "The residuals and their distribution")
        if variable.dependence is not None:
            st.caption(_READINGS.get(variable.likelihood, _READINGS["additive"]))


def _against(variable: VariableCheck, slot: str) -> str | None:
    """The parent to plot along. None leaves the choice to the figure."""
    if len(variable.parents) < 2:
        return None
    choices = list(dict.fromkeys([variable.spread_parent, *variable.parents]))
    if variable.likelihood == "multinomial":
        choices = [each for each in choices if each is not None]
    position = st.selectbox(
        "Plotted against",
        range(len(choices)),
        format_func=lambda index: choices[index] or "its fitted value",
        **control(slot, f"against-{variable.name}", "evidence"),
    )
    return choices[position]


def _directions(checks: Checks, slot: str) -> None:
    st.subheader("Can the data tell which way each link points?", anchor=False)
    if not checks.edges:
        st.info("The graph has no links.")
        return
    st.caption(
        "Each link is turned round and the graph is fitted again. The margin is how much worse "
        "that fits, in nats a row. The least certain links come first."
    )
    edges = sorted(checks.edges, key=lambda e: (not e.undecided, e.confidence or 0, e.margin or 0))
    rows = [
        {
            "Cause": edge.source,
            "Effect": edge.target,
            "Link": NAMES[edge.kind],
            "Confidence": None if edge.confidence is None else percent(edge.confidence),
            "Margin": None if edge.margin is None else f"{edge.margin:.3f}",
            "±": None if edge.error is None else f"{edge.error:.3f}",
            "Finding": edge.finding,
        }
        for edge in edges
    ]
    show_table(pd.DataFrame(rows), f"{slot}-directions", "Links")


def _pairs(result: Result, checks: Checks, slot: str) -> None:
    st.subheader("Do any two variables share what the graph leaves out?", anchor=False)
    if not checks.pairs:
        st.success("No two variables' residuals stay dependent.")
        return
    listing, detail = st.columns([5, 6], gap="medium")
    with listing:
        columns = {"first": "Variable", "second": "And", "dependence": "Dependence"}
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


def _worst_first(table: pd.DataFrame) -> pd.DataFrame:
    ranks = table["verdict"].map(list(_VERDICTS).index)
    return table.iloc[ranks.argsort(kind="stable")].assign(verdict=table["verdict"].map(_VERDICTS))
