"""The two lessons of the Gaussian trap page."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import streamlit as st

from nogam.errors import InputError
from nogam.evaluation import lessons
from nogam.figures import style
from nogam.figures.inversion import margin_figure, panel_figure
from nogam.simulation.inversion import CAUSES, Inversion
from nogam.simulation.noise import FAMILIES
from nogam.ui.jobs import background
from nogam.ui.widgets.charts import show_chart, show_graph, show_legend
from nogam.ui.widgets.page import refuse
from nogam.ui.widgets.settings import Setting, follow_link
from nogam.wording import counted, joined

_SLOT = "trap"
_DELTA = Setting(
    "delta",
    "Bend, δ",
    0.1,
    "The effect is the cause to the power 1 + δ, plus noise. At 0 the link is straight.",
    least=0.0,
    most=lessons.LAST_DELTA,
    step=0.05,
    slider=True,
)
_SHAPE = Setting("cause", "Cause", "uniform", choices={name: name.title() for name in CAUSES})
_NOISE = Setting("noise", "Noise", "uniform", choices={name: name.title() for name in FAMILIES})
_SAMPLE = (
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
_EXAMPLE = (_DELTA, _NOISE, *_SAMPLE, _SHAPE)  # as `gaussian_trap` takes them
_FACTORS = ("0.001", "0.01", "0.1", "1", "10", "100", "1000")
_COLUMN = Setting("column", "Column", "x5", choices={name: name for name in lessons.UNIT_COLUMNS})
_FACTOR = Setting("factor", "Multiply it by", "1", choices={each: each for each in _FACTORS})
_FORWARD, _REVERSE = "X₁ → X₂", "X₂ → X₁"

_BADGES = {
    True: ":green-badge[:material/check: right]",
    False: ":red-badge[:material/close: wrong]",
}


@lru_cache(maxsize=128)  # a class asks for the same few samples, and they are nobody's own
def _worked(function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)`, from a worker. If that fails, the page says why and ends."""
    key = f"{_SLOT}-{function.__name__}"
    try:
        return background.compute(key, arguments, "Working it out", function, *arguments)
    except InputError as error:
        refuse(error)
        background.forget(key)
        st.stop()


def trap_controls() -> lessons.Trap:
    """The example's settings, which live in the URL, and the sample that they give."""
    follow_link((*_EXAMPLE, _COLUMN, _FACTOR), _SLOT)
    with st.container(horizontal=True):
        for setting in (_DELTA, _SHAPE, _NOISE, *_SAMPLE):
            with st.container(width=160):
                setting.show(_SLOT)
    with st.container():
        trap: lessons.Trap = _worked(lessons.gaussian_trap, *(x.value(_SLOT) for x in _EXAMPLE))
    return trap


def show_verdicts(trap: lessons.Trap) -> None:
    """What to make of normal noise, then three ways to direct the arrow, side by side."""
    example = trap.example
    with st.container():
        if example.symmetric:
            st.info(
                "**No method can tell.** With a straight link, a normal cause and normal noise, "
                "both directions give the very same data. Bend the link, or change either shape."
            )
        elif (_NOISE.value(_SLOT), _SHAPE.value(_SLOT)) == ("normal", "uniform"):
            st.info(
                "**The noise is normal now, but the cause is still uniform.** The Gaussian fit "
                "takes X₁ to be bell-shaped too, so its assumption still fails."
            )
            normal = {_SHAPE.key(_SLOT): "normal"}
            st.button("Make the cause normal too", on_click=st.session_state.update, args=(normal,))
    forward, reverse = example.forward, example.reverse
    gaussian, free, nogam = st.columns(3, border=True, gap="small")
    with gaussian:
        totals = forward.gaussian_total, reverse.gaussian_total
        _verdict("Assuming Gaussian noise", *totals, example.gaussian_close)
        st.caption("Total entropy in nats, as if all were bell-shaped. The lower wins.")
    with free:
        _verdict("Allowing any noise", forward.total, reverse.total, example.close)
        st.caption("Total entropy in nats, from the sample's own shape. The lower wins.")
    with nogam:
        _verdict("NoGAM as published", trap.forward_error, trap.reverse_error, example.symmetric)
        robust = _FORWARD if trap.robust_is_right else _REVERSE
        also = "" if example.symmetric else f" Robust says {robust}."
        st.caption(f"Its error with each as the effect. The lower wins.{also}")


def _verdict(title: str, forward: float, reverse: float, close: bool) -> None:
    right = forward < reverse
    figures = [f"{forward:.3f}", f"{reverse:.3f}"]
    if close:
        answer = "X₁ ? X₂ &nbsp;:gray-badge[:material/balance: cannot tell]"
    else:
        answer = f"{_FORWARD if right else _REVERSE} &nbsp;{_BADGES[right]}"
        figures[not right] = f"**{figures[not right]}**"
    st.markdown(f"**{title}**\n## {answer}", anchors=False)
    st.markdown(f"{_FORWARD}: {figures[0]} &emsp; {_REVERSE}: {figures[1]}")


def show_panels(example: Inversion) -> None:
    """The four panels of the paper's Figure 1."""
    cause, effect, reverse = example.cause, example.effect, example.reverse
    leftover = "is independent too" if example.symmetric else "changes shape with X₂"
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
        f"**Its leftover** {leftover}.": panel_figure(
            effect, reverse.residuals, ("X₂", "estimated N₁"), style.PURPLE
        ),
    }
    for place, (column, (caption, figure)) in enumerate(
        zip(st.columns(4), panels.items(), strict=True)
    ):
        with column:
            st.markdown(caption)
            show_chart(figure, f"trap-panel-{place}", caption.replace("*", ""))


def show_flips() -> None:
    """Where the Gaussian verdict turns, as the link bends."""
    delta, *rest = (setting.value(_SLOT) for setting in _EXAMPLE)
    with st.container():
        margins = _worked(lessons.margins_over_delta, *rest)
    clear = margins["gaussian"][~margins["close"]]
    flips = lessons.flips(clear)
    first = "right" if (clear.head(1) > 0).all() else "wrong"
    if clear.empty:
        finding = f"**cannot tell at any δ** from 0 to {lessons.LAST_DELTA:g}"
    elif margins["close"].iloc[0]:
        finding = f"**cannot tell for a straight link**, and is {first} at δ = {clear.index[0]:.2f}"
    elif flips:
        finding = f"is {first} for a straight link"
    else:
        finding = f"is **{first} at every δ** up to {lessons.LAST_DELTA:g} where it can tell"
    if flips:
        finding += f", and **flips at δ ≈ {joined(f'{flip:.2f}' for flip in flips)}**"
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
            r"The model is $X_2 = X_1^{1+\delta} + N_2$, with $X_1$ uniform on $[0, 5]$, or "
            "normal with the same mean and variance. Each direction is fitted with a spline, and "
            "the likelier has the lower total entropy:"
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
        with side.container():
            change = _worked(lessons.change_of_unit, method, column, float(factor))
        badge = ":green-badge[:material/check: the same graph]"
        if change.changed_pairs:
            badge = f":red-badge[:material/close: {counted(change.changed_pairs, 'arrow')} changed]"
        scores = change.scores
        with side:
            st.markdown(f"**{title}** &nbsp;{badge if factor != '1' else ''}")
            show_graph(change.graph, f"units-{method}", comparison=scores, room=280)
            show_legend(change.graph, scores)
