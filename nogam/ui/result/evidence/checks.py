"""The sentence above the graph, and the tab of the checks behind it."""

from __future__ import annotations

import pandas as pd
import streamlit as st
from streamlit import column_config

from nogam.evidence import Checks
from nogam.evidence.findings import VariableCheck
from nogam.figures.evidence import pair_figure, residual_figure
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.result.evidence.store import control_key, gather, job_key, start_checks
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.page import show_notes
from nogam.ui.widgets.text import markdown_text
from nogam.wording import joined

_MOST_ROWS = 14
_VERDICTS = {
    "uneven": "⚠ Uneven noise",
    "dependent": "⚠ Dependent noise",
    "passed": "✓ Passed",
    "untested": "Not tested",
    "source": "No parents",
    "reversed": "⚠ Reverse fits better",
    "undecided": "? Undecided",
    "doubtful": "? Doubtful",
    "decided": "✓ Decided",
    "known": "Set by knowledge",
}
_MATHEMATICS = r"""
The model is $X_i = f_i(\mathrm{PA}_i) + N_i$, with noises that are independent of each other.
Each $f_i$ is fitted by a Gaussian process, and a row's residual comes from the fit without it.

- **Dependence** is the root of the normalised HSIC of the ranks, which reads like a correlation.
- **Spread** is the residuals' mean absolute deviation in the widest sixth of the rows along a
  parent, over that in the narrowest.
- **Margin** is how much the total entropy $\sum_i H(N_i)$ rises when an edge is turned round.

A check fails when its finding is both large and unlikely by chance, allowing for the number of
tests. A hidden cause that acts linearly with Gaussian noise leaves nothing to find.
"""


def verdict(result: Result, slot: str) -> None:
    """The one sentence about the whole graph, or the progress towards it."""
    checks, key = gather(result, slot).checks, job_key(slot, "checks")
    if checks is None:
        stopped = not background.running(key)
        background.watch(key)
        if stopped:
            st.button("Check the assumptions", on_click=start_checks, args=(result, slot))
    elif checks.warning:
        st.warning(f"{markdown_text(checks.summary)} See **Checks**.", icon=":material/warning:")
    else:
        st.success(markdown_text(checks.summary), icon=":material/check_circle:")


def checks_panel(result: Result, slot: str) -> None:
    """Each variable's noise, each arrow's direction, and the pairs that stay dependent."""
    checks = gather(result, slot).checks
    if checks is None:
        st.caption("The checks appear here when they have run.")
        return
    st.markdown(f"**What to do next.** {markdown_text(checks.advice)}")
    show_notes(checks.notes)
    _variables(result, checks, slot)
    _directions(checks)
    _pairs(result, checks, slot)
    with st.expander("The mathematics", type="compact"):
        st.markdown(_MATHEMATICS)


def show_finding(finding: str, advice: str, *, failed: bool) -> None:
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
            "name": column_config.TextColumn("Variable"),
            "verdict": column_config.TextColumn("Verdict"),
            "explained": column_config.NumberColumn(
                "Explained",
                format="%.2f",
                help="The share of its variance that its parents predict.",
            ),
            "dependence": column_config.NumberColumn(
                "Dependence", format="%.2f", help="Of its noise on its parents: 0 is none, 1 total."
            ),
            "spread_ratio": column_config.NumberColumn(
                "Spread",
                format="%.1f",
                help="Its noise at the widest over the narrowest: 1 is even.",
            ),
        }
        _show_table(table, columns)
    with detail:
        with st.container(horizontal=True):
            key = control_key(slot, "variable")
            name = st.selectbox("Variable", table["name"], key=key, persist_state="session")
            variable = by_name[name]
            against = _against(variable, slot)
        if variable.dependence is None:
            st.info(markdown_text(variable.finding))
        else:
            show_finding(variable.finding, variable.advice, failed=variable.failed)
        figure = residual_figure(result, checks, name, against)
        show_chart(figure, f"{slot}-residuals", "The residuals and their distribution")
        if variable.parents:
            st.caption("The two lines should be about level. The noise need not be Gaussian.")


def _against(variable: VariableCheck, slot: str) -> str | None:
    """The parent to plot along. None leaves the choice to the figure."""
    if len(variable.parents) < 2:
        return None
    choices = list(dict.fromkeys([variable.spread_parent, *variable.parents]))
    position = st.selectbox(
        "Plotted against",
        range(len(choices)),
        format_func=lambda index: choices[index] or "its fitted value",
        key=control_key(slot, f"against-{variable.name}"),
    )
    return choices[position]


def _directions(checks: Checks) -> None:
    st.subheader("Can the data tell which way each arrow points?", anchor=False)
    if not checks.edges:
        st.info("The graph has no arrows.")
        return
    st.caption(
        "Each arrow is turned round and the graph is fitted again. The margin is how much "
        "worse that fits. Arrows without a clear margin are dashed in the graph."
    )
    listing, detail = st.columns([5, 6], gap="medium")
    with listing:
        columns = {
            "source": column_config.TextColumn("Cause"),
            "target": column_config.TextColumn("Effect"),
            "verdict": column_config.TextColumn("Direction"),
            "margin": column_config.NumberColumn(
                "Margin", format="%.3f", help="How much worse the reverse fits, in nats a row."
            ),
            "error": column_config.NumberColumn(
                "±", format="%.3f", help="The margin's standard error."
            ),
        }
        _show_table(_worst_first(checks.edge_table().sort_values("margin")), columns)
    with detail:
        if all(edge.verdict in ("decided", "known") for edge in checks.edges):
            st.success("Every direction is settled, by the data or by your knowledge.")
        for kind in ("reversed", "undecided", "doubtful"):
            if edges := [edge for edge in checks.edges if edge.verdict == kind]:
                arrows = joined((f"{edge.source} → {edge.target}" for edge in edges), 4)
                finding = f"{arrows}. {edges[0].finding}"
                show_finding(finding, edges[0].advice, failed=True)


def _pairs(result: Result, checks: Checks, slot: str) -> None:
    st.subheader("Do any two variables share what the graph leaves out?", anchor=False)
    if not checks.pairs:
        st.success("No two variables' residuals stay dependent.")
        return
    listing, detail = st.columns([5, 6], gap="medium")
    with listing:
        columns = {
            "first": column_config.TextColumn("Variable"),
            "second": column_config.TextColumn("And"),
            "dependence": column_config.NumberColumn("Dependence", format="%.2f"),
            "linked": column_config.CheckboxColumn("Has an edge"),
        }
        _show_table(checks.pair_table(), columns)
    with detail:
        position = st.selectbox(
            "Pair",
            range(len(checks.pairs)),
            format_func=lambda index: (
                f"{checks.pairs[index].first} and {checks.pairs[index].second}"
            ),
            key=control_key(slot, "pair"),
        )
        pair = checks.pairs[position]
        show_finding(pair.finding, pair.advice, failed=True)
        figure = pair_figure(result, checks, pair.first, pair.second)
        show_chart(figure, f"{slot}-pair", "One variable's residuals against the other's")


def _worst_first(table: pd.DataFrame) -> pd.DataFrame:
    ranks = table["verdict"].map(list(_VERDICTS).index)
    return table.iloc[ranks.argsort(kind="stable")].assign(verdict=table["verdict"].map(_VERDICTS))


def _show_table(table: pd.DataFrame, columns: dict) -> None:
    st.dataframe(
        table[list(columns)],
        hide_index=True,
        placeholder="",
        column_config=columns,
        height=35 * min(len(table), _MOST_ROWS) + 38,
    )
