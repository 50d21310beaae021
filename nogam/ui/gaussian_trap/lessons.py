"""The two lessons of the Gaussian trap page."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from nogam.evaluation import lessons
from nogam.figures import style
from nogam.figures.inversion import margin_figure, panel_figure
from nogam.simulation.inversion import Inversion
from nogam.simulation.noise import FAMILIES
from nogam.ui.widgets.charts import show_chart, show_graph, show_legend
from nogam.ui.widgets.settings import Setting, follow_link
from nogam.wording import counted, joined

_SLOT = "trap"
_EXAMPLE = (
    Setting(
        "delta",
        "Bend, δ",
        0.1,
        "The effect is the cause to the power 1 + δ, plus noise. At 0 the link is straight.",
        least=0.0,
        most=lessons.LAST_DELTA,
        step=0.05,
        slider=True,
    ),
    Setting("noise", "Noise", "uniform", choices={name: name.title() for name in FAMILIES}),
    Setting(
        "width",
        "Noise width",
        3.0,
        "The range of uniform noise. Other families get the same variance.",
        least=0.5,
        most=10.0,
        step=0.5,
        slider=True,
    ),
    Setting("rows", "Sample size", 2000, least=100, most=3000, step=100, slider=True),
    Setting("seed", "Seed", 0, "Draws another sample.", least=0, most=2**32 - 1, step=1),
)
_FACTORS = ("0.001", "0.01", "0.1", "1", "10", "100", "1000")
_COLUMN = Setting("column", "Column", "x5", choices={name: name for name in lessons.UNIT_COLUMNS})
_FACTOR = Setting("factor", "Multiply it by", "1", choices={each: each for each in _FACTORS})
_FORWARD, _REVERSE = "X₁ → X₂", "X₂ → X₁"

_remembered = st.cache_data(max_entries=64, show_spinner=False)
_trap = _remembered(lessons.gaussian_trap)
_margins = _remembered(lessons.margins_over_delta)
_change_of_unit = _remembered(lessons.change_of_unit)


def trap_controls() -> tuple[lessons.Trap, float, pd.DataFrame]:
    """The example's settings, which live in the URL. Returns the sample, delta and the margins."""
    follow_link((*_EXAMPLE, _COLUMN, _FACTOR), _SLOT)
    for column, setting in zip(st.columns(len(_EXAMPLE), gap="medium"), _EXAMPLE, strict=True):
        with column:
            setting.show(_SLOT)
    delta, *rest = (setting.value(_SLOT) for setting in _EXAMPLE)
    return _trap(delta, *rest), delta, _margins(*rest)


def show_verdicts(trap: lessons.Trap) -> None:
    """Three ways to direct the arrow, side by side."""
    forward, reverse = trap.example.forward, trap.example.reverse
    gaussian, free, nogam = st.columns(3, border=True, gap="small")
    with gaussian:
        _verdict("Assuming Gaussian noise", forward.gaussian_total, reverse.gaussian_total)
        st.caption("Total entropy in nats, as if all were bell-shaped. The lower wins.")
    with free:
        _verdict("Allowing any noise", forward.total, reverse.total)
        st.caption("Total entropy in nats, from the sample's own shape. The lower wins.")
    with nogam:
        _verdict("NoGAM as published", trap.forward_error, trap.reverse_error)
        robust = _FORWARD if trap.robust_is_right else _REVERSE
        st.caption(f"Its error with each as the effect. The lower wins. Robust says {robust}.")


def _verdict(title: str, forward: float, reverse: float) -> None:
    right = forward < reverse
    badge = (
        ":green-badge[:material/check: right]" if right else ":red-badge[:material/close: wrong]"
    )
    st.markdown(f"**{title}**\n## {_FORWARD if right else _REVERSE} &nbsp;{badge}", anchors=False)
    figures = [f"{forward:.3f}", f"{reverse:.3f}"]
    figures[not right] = f"**{figures[not right]}**"
    st.markdown(f"{_FORWARD}: {figures[0]} &emsp; {_REVERSE}: {figures[1]}")


def show_panels(example: Inversion) -> None:
    """The four panels of the paper's Figure 1."""
    cause, effect, reverse = example.cause, example.effect, example.reverse
    panels = {
        "**Cause and noise** are independent.": panel_figure(
            cause, example.noise, ("X₁", "N₂"), style.BLUE
        ),
        "**The true direction:** X₂ from X₁.": panel_figure(
            cause, effect, ("X₁", "X₂"), style.BLUE, example.forward.fitted
        ),
        "**The reverse:** X₁ from X₂.": panel_figure(
            effect, cause, ("X₂", "X₁"), style.PURPLE, reverse.fitted
        ),
        "**Its leftover** changes shape with X₂.": panel_figure(
            effect, reverse.residuals, ("X₂", "estimated N₁"), style.PURPLE
        ),
    }
    for place, (column, (caption, figure)) in enumerate(
        zip(st.columns(4), panels.items(), strict=True)
    ):
        with column:
            st.markdown(caption)
            show_chart(figure, f"trap-panel-{place}", caption.replace("*", ""))


def show_flips(margins: pd.DataFrame, delta: float) -> None:
    """Where the Gaussian verdict turns, as the link bends."""
    flips = lessons.flips(margins["gaussian"])
    first = "right" if margins["gaussian"].iloc[0] > 0 else "wrong"
    if flips:
        places = joined(f"{flip:.2f}" for flip in flips)
        finding = f"is {first} for a straight link, and **flips at δ ≈ {places}**"
    else:
        finding = f"is **{first} at every δ** from 0 to {lessons.LAST_DELTA:g}"
    words, chart = st.columns([2, 3], gap="large")
    words.markdown(
        f"On this sample the Gaussian verdict {finding}.\n\n"
        "Assuming a bell shape throws away the shape of the noise, and keeps only its size. When "
        "the link is nearly straight, the shape is all that tells the two directions apart, and "
        "the reverse curve can seem to fit slightly *better* than the true one.\n\n"
        "Where that happens, more rows do not help: they only make the wrong answer more certain."
    )
    with words.expander("The mathematics"):
        st.markdown(
            r"The model is $X_2 = X_1^{1+\delta} + N_2$, with $X_1$ uniform on $[0, 5]$. Each "
            "direction is fitted with a spline, and the likelier has the lower total entropy:"
        )
        st.latex(r"H(X_1) + H(\hat N_2) \;\lessgtr\; H(X_2) + H(\hat N_1)")
        st.markdown(
            r"The Gaussian assumption puts $\tfrac12 \log(2\pi e\,\sigma^2)$ in place of each $H$. "
            "That raises both sides, but the reverse side less, as its terms are nearer to "
            "Gaussian already. NoGAM instead takes as the effect the variable whose score, "
            r"$\partial_i \log p(X)$, is best predicted from its own residual. This is Example 1 "
            "of Montagna et al. (2023)."
        )
    with chart:
        show_chart(margin_figure(margins, delta, flips), "trap-margins", "Both verdicts over delta")


def show_units() -> None:
    """Both methods on one table, with one column in another unit."""
    with st.container(horizontal=True, gap="medium"):
        column = st.segmented_control(**_COLUMN.arguments(_SLOT), required=True, wrap=True)
        factor = st.segmented_control(**_FACTOR.arguments(_SLOT), required=True, wrap=True)
    methods = {"paper": "As published", "robust": "Robust"}
    for side, (method, title) in zip(st.columns(2, border=True), methods.items(), strict=True):
        change = _change_of_unit(method, column, float(factor))
        badge = ":green-badge[:material/check: the same graph]"
        if change.changed_pairs:
            badge = f":red-badge[:material/close: {counted(change.changed_pairs, 'arrow')} changed]"
        scores = change.scores
        with side:
            st.markdown(f"**{title}** &nbsp;{badge if factor != '1' else ''}")
            show_graph(change.graph, f"units-{method}", comparison=scores, room=280)
            show_legend(change.graph, scores)
