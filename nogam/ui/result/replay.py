"""Step through a finished run. It reads the run's record and computes nothing again."""

from __future__ import annotations

import html
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import streamlit as st

from nogam.constraints import constraints_of
from nogam.figures import replay as figures
from nogam.figures.layout import Edge
from nogam.figures.views import first_focus
from nogam.result import Result, Step
from nogam.ui.result.store import gather
from nogam.ui.widgets.charts import graph_and_aside, layout_of, show_chart, show_graph
from nogam.ui.widgets.state import widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_SECONDS_A_FRAME = 2.0
_MOST_CHIPS = 30

_LEAF = "A leaf causes none of the others. Each one found goes last, and is set aside."
_REFINED = (
    "The leaves are a first guess, which takes all noise to be additive and passes over columns "
    "without a score. The refinement judges whole orders with a model for each kind of column, so "
    "the final order can differ."
)
_MATHEMATICS = r"""
The model is $X_i = f_i(\mathrm{PA}_i) + N_i$, with independent noises of any density $p_i$.
The **score** is the gradient of the log density, $s(x) = \nabla \log p(x)$, and its entries are

$$
s_i(x) = \frac{d \log p_i(n_i)}{d n_i} - \sum_{j \in \mathrm{CH}_i}
\frac{\partial f_j}{\partial x_i} \, \frac{d \log p_j(n_j)}{d n_j}.
$$

A leaf has no children, so its score is a function of its own noise alone. Its **residual**
$R_i = X_i - \mathbb{E}[X_i \mid X_{\setminus i}]$ is that noise. So the method predicts each
$s_i$ from $R_i$, and takes the variable whose mean squared error
$\mathbb{E}\big[(s_i - \mathbb{E}[s_i \mid R_i])^2\big]$ is least.
"""


def replay_panel(result: Result, slot: str) -> None:
    """A slider over the leaves, then the moves, then the pruning, with buttons to step and play."""
    if not result.steps and result.method != "robust":
        st.info("This run chose no leaves, so there is nothing to replay.", icon=":material/info:")
        return
    playing = _key(slot, "tick") in st.session_state
    st.fragment(_player, run_every=_SECONDS_A_FRAME if playing else None)(result, slot, playing)
    with st.expander("The mathematics", type="compact"):
        st.markdown(_MATHEMATICS)


def leaf_sentence(step: Step) -> str:
    """Why `step` chose its leaf, in Markdown."""
    leaf, second = f"**{markdown_text(step.leaf)}**", figures.runner_up(step)
    if second is None:
        return f"{leaf} is the leaf: your knowledge lets no other variable come last."
    margin = 1 - step.mse[step.leaf] / step.mse[second] if step.mse[second] > 0 else 0.0
    close = " That is a close call." if margin < 0.05 else ""
    return (
        f"{leaf} is the leaf. Its error is {margin:.{0 if 0.1 <= margin <= 0.99 else 1}%} below "
        f"that of the runner-up, **{markdown_text(second)}**.{close}"
    )


def show_order(steps: Sequence[Step], first: Sequence[str] = ()) -> None:
    """The order after `steps`, which fills from its end. `first` have no score."""
    left = [name for name in steps[-1].mse if name != steps[-1].leaf]
    chips = [_chip(f"{len(first)} without a score", "open")] * bool(first)
    chips.append(_chip(left[0]) if len(left) == 1 else _chip(f"{len(left)} still to place", "open"))
    latest = steps[: -_MOST_CHIPS - 1 : -1]
    chips += [_chip(step.leaf, "new" * (step is steps[-1])) for step in latest]
    if len(steps) > len(latest):
        chips.append(_chip(f"{len(steps) - len(latest)} more", "open"))
    _show_chips("Order so far", chips)


def _show_chips(title: str, chips: Sequence[str]) -> None:
    st.html(f'<div class="order">{title}, causes first: {" ".join(chips)}</div>')


def _chip(text: str, kind: str = "") -> str:
    return f'<span class="{kind}">{html.escape(text)}</span>'


def _key(slot: str, name: str) -> str:
    return widget_key(f"{slot}-evidence", f"replay-{name}")


def _player(result: Result, slot: str, playing: bool) -> None:
    frames = [partial(_unscored, result)] * bool(_without_score(result))
    frames += [partial(_leaf, result, slot, index) for index in range(len(result.steps))]
    frames += [partial(_move, result, slot, index) for index in range(len(result.moves))]
    frames += [partial(_pruning, result, slot, index) for index in range(len(result.order))]
    frames[_controls(slot, len(frames), playing) - 1]()


def _controls(slot: str, last: int, playing: bool) -> int:
    state, frame, tick = st.session_state, _key(slot, "frame"), _key(slot, "tick")
    state.setdefault(frame, 1)
    if tick in state and time.monotonic() - state[tick] > 0.8 * _SECONDS_A_FRAME:
        state[frame], state[tick] = min(state[frame] + 1, last), time.monotonic()
        if state[frame] == last:
            del state[tick]
    if playing != (tick in state):
        st.rerun()  # only a run of the whole page sets or clears the fragment's timer

    def pause(shift: int = 0) -> None:
        state.pop(tick, None)
        state[frame] = min(max(state[frame] + shift, 1), last)

    def play() -> None:
        state[frame], state[tick] = state[frame] % last or 1, time.monotonic()

    buttons, slider = st.columns([2, 3], vertical_alignment="center")
    with buttons.container(horizontal=True, gap="xsmall"):
        button: Callable[..., bool] = partial(st.button, width="stretch")
        button(
            "Previous",
            icon=":material/skip_previous:",
            disabled=state[frame] == 1,
            on_click=pause,
            args=(-1,),
        )
        if playing:
            button("Pause", icon=":material/pause:", on_click=pause)
        else:
            button("Play", icon=":material/play_arrow:", on_click=play)
        button(
            "Next",
            icon=":material/skip_next:",
            disabled=state[frame] == last,
            on_click=pause,
            args=(1,),
        )
    return slider.slider(
        "Step",
        1,
        last,
        key=frame,
        on_change=pause,
        persist_state="session",
        label_visibility="collapsed",
    )


def _caption_frame(title: str, sentence: str) -> None:
    with st.container(gap=None):
        st.subheader(title, anchor=False)
        st.markdown(sentence)


def _leaf(result: Result, slot: str, index: int) -> None:
    step = result.steps[index]
    _caption_frame(f"Leaf {index + 1} of {len(result.steps)}", f"{_LEAF} {leaf_sentence(step)}")
    show_order(result.steps[: index + 1], _without_score(result))
    compared = step.leaf in step.fits and len(step.fits) > 1
    bars, *plots = st.columns([4, 3, 3] if compared else [1], gap="medium")
    with bars:
        show_chart(
            figures.error_bars(step, len(result.steps[0].mse)),
            f"{slot}-bars",
            "Each variable's error",
            place=f"{slot}-replay",
        )
        if len(step.mse) > figures.MOST_BARS:
            st.caption(f"These are the {figures.MOST_BARS} least of {len(step.mse)} errors.")
    if not compared:
        return
    second = figures.runner_up(step)
    others = sorted(set(step.fits) - {step.leaf}, key=lambda name: (name != second, step.mse[name]))

    def with_error(name: str) -> str:
        return f"{name} (error {step.mse[name]:.3g})"

    plots[0].selectbox("The leaf", [step.leaf], format_func=with_error, disabled=True)
    key = _key(slot, f"other-{index}")
    other = plots[1].selectbox("Beside", others, format_func=with_error, key=key)
    pair = step.fits[step.leaf], step.fits[other]
    for side, colour in enumerate((figures.LEAF, figures.RIVAL)):
        with plots[side]:
            figure = figures.score_figure(pair[side], colour, beside=pair[1 - side])
            show_chart(figure, f"{slot}-fit-{side}", "A variable's score against its residual")
    st.caption(
        "The residual is what the other variables cannot explain. The score says which way a row "
        "would have to move to be more likely. For a leaf the one fixes the other, so its dots "
        "keep to the curve; the error is how far they stray."
    )


def _without_score(result: Result) -> list[str]:
    """The columns that took no part in the choice of leaves."""
    if result.steps:
        return [name for name in result.order if name not in result.steps[0].mse]
    given = {*result.cause_only, *result.design.lagged}
    return [name for name in result.order if name in given or _is_labelled(result, name)]


def _is_labelled(result: Result, name: str) -> bool:
    given = name in result.cause_only or name in result.design.lagged
    return result.kinds.get(name) in ("binary", "category") and not given


def _unscored(result: Result) -> None:
    names = _without_score(result)
    labelled = [f"**{markdown_text(name)}**" for name in names if _is_labelled(result, name)]
    given = [f"**{markdown_text(name)}**" for name in names if not _is_labelled(result, name)]
    sentences = []
    if labelled:
        sentences.append(
            "Leaves are chosen by the score, the slope of the density, and a yes/no or categorical "
            f"column has no slope. That holds for {joined(labelled, 12)}. Such a column starts in "
            "front, or as early as your choices allow. That is only a start: the refinement moves "
            "it later wherever the data fit better so."
        )
    if given:
        sentences.append(
            f"No score is needed for {joined(given)}: nothing else in the same row may cause "
            f"{'them' if given[1:] else 'it'}."
        )
    _caption_frame("Columns without a score", " ".join(sentences))
    start = _first_order(result)
    chips = [_chip(name, "new" if name in names else "open") for name in start[:_MOST_CHIPS]]
    _show_chips("Where they start among the others", chips + ["…"] * (len(start) > _MOST_CHIPS))


def _first_order(result: Result) -> Sequence[str]:
    """Where the refinement started. A version 1 analysis has only its leaves to tell."""
    leaves = [step.leaf for step in reversed(result.steps)]
    rest = [name for name in result.order if name not in leaves]
    return result.start or list(dict.fromkeys([*_without_score(result), *rest, *leaves]))


def _move(result: Result, slot: str, index: int) -> None:
    move = result.moves[index]
    before = result.moves[index - 1].order if index else _first_order(result)
    _caption_frame(
        f"Refinement, move {index + 1} of {len(result.moves)}",
        f"**{markdown_text(move.node)}** moves from place {before.index(move.node) + 1} to place "
        f"{move.order.index(move.node) + 1}, because that order leaves less unexplained. "
        + _REFINED,
    )
    if len(before) <= figures.MOST_BARS:
        with st.container(width=720):
            figure = figures.move_figure(before, move.order, move.node)
            alt = "The order before and after the move"
            show_chart(figure, f"{slot}-move", alt, place=f"{slot}-replay")
    st.caption(f"The move gains {move.gain:.3g} nats a row.")


def _candidates(result: Result) -> list[Edge]:
    """The full graph: each edge that the order and the knowledge allow."""
    allowed = constraints_of(result, result.knowledge, result.order).allowed
    pairs = combinations(enumerate(result.order), 2)
    return [(cause, effect) for (i, cause), (j, effect) in pairs if allowed[i, j]]


def _pruning(result: Result, slot: str, reached: int) -> None:
    candidates, last = _candidates(result), len(result.order) - 1
    if reached == 0:
        unmoved = "No move improved on the leaves' order. " * (
            result.method == "robust" and not result.moves
        )
        _caption_frame(
            "Pruning: the full graph",
            f"{unmoved}Any variable may cause any later one, which allows "
            f"{counted(len(candidates), 'arrow')}. Next, each keeps only the causes that it needs.",
        )
    else:
        node = result.order[reached]
        causes = [f"**{markdown_text(name)}**" for name in result.graph.predecessors(node)]
        offered = counted(sum(effect == node for _, effect in candidates), "possible cause")
        final = f" That leaves the final graph, with {counted(len(result.graph.edges), 'arrow')}."
        _caption_frame(
            f"Pruning, variable {reached} of {last}",
            f"Of its {offered}, **{markdown_text(node)}** keeps {joined(causes) or 'none'}."
            + final * (reached == last),
        )
    if first_focus(result.graph, {}, None):
        st.caption("The graph is too large to draw whole. The Graph tab shows any part of it.")
        return
    so_far = gather(result, slot).mark(result).graph
    so_far.remove_edges_from(result.graph.in_edges(result.order[reached + 1 :]))
    layout = layout_of(result.graph)
    picture, arcs, room = graph_and_aside(layout, 480)
    with arcs, st.container(width=460):
        figure = figures.pruning_figure(result.order, candidates, result.graph.edges, reached)
        alt = "The arrows kept, dropped and not yet tested"
        show_chart(figure, f"{slot}-pruning", alt, place=f"{slot}-replay")
        st.caption("Every arc runs downwards, from cause to effect.")
    with picture:
        st.caption("The arrows kept so far", text_alignment="center")
        show_graph(so_far, f"{slot}-so-far", room=room, layout=layout)
