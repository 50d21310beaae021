"""Step through a finished run. The browser gets every frame at once, and plays them by itself."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

import networkx as nx
import streamlit as st

from nogam.figures.playback.frames import frames_of
from nogam.result import Result
from nogam.ui.visit import kept

_FOLDER = Path(__file__).with_name("player")
_SCRIPT = "\n".join(
    (_FOLDER / name).read_text(encoding="utf-8") for name in ("drawing.js", "player.js")
)
_STYLE = (_FOLDER / "player.css").read_text(encoding="utf-8")

_MATHEMATICS = r"""
The model is $X_i = f_i(\mathrm{PA}_i) + N_i$, with independent noises of any density $p_i$.
The **score** is the gradient of the log density, $s(x) = \nabla \log p(x)$, and its entries are

$$
s_i(x) = \frac{d \log p_i(n_i)}{d n_i} - \sum_{j \in \mathrm{CH}_i}
\frac{\partial f_j}{\partial x_i} \, \frac{d \log p_j(n_j)}{d n_j}.
$$

A leaf has no children, so its score is a function of its own noise alone. Its **residual**
$R_i = X_i - \mathbb{E}[X_i \mid X_{\setminus i}]$ is that noise. So **NoGAM** predicts each
$s_i$ from $R_i$, and takes the variable whose mean squared error
$\mathbb{E}\big[(s_i - \mathbb{E}[s_i \mid R_i])^2\big]$ is least. This is Algorithm 1 of Montagna
et al. (2023).

If the noise is Gaussian, that function is the straight line $-n_i / \sigma_i^2$. **SCORE**
(Rolland et al. 2022) relies on this, and takes the variable whose slope
$\partial s_i / \partial x_i$ varies least. With any other noise, a leaf's slope varies too.
"""


def replay_panel(
    result: Result, slot: str, truth: nx.DiGraph | None = None, beside: Result | None = None
) -> None:
    """The leaves, the moves and the pruning on one picture, with controls to step and play.

    With `truth` each step is marked right or wrong. `beside` is another run on the same table.
    """
    if not result.steps and result.method != "robust":
        st.info("This run chose no leaves, so there is nothing to replay.", icon=":material/info:")
        return
    results = [result] if beside is None else [result, beside]
    player = st.components.v2.component("nogam_replay", js=_SCRIPT, css=_STYLE)
    player(data={"slot": slot, "replay": _frames(results, truth, slot)}, key=f"{slot}-replay")
    with st.expander("The mathematics", type="compact"):
        st.markdown(_MATHEMATICS)


def _frames(results: Sequence[Result], truth: nx.DiGraph | None, slot: str) -> str:
    """The frames as JSON, made once for as long as the slot shows the same runs."""
    inputs, frames = kept().get(f"replay:{slot}", (None, ""))
    if inputs != (*results, truth):
        frames = json.dumps(frames_of(results, truth), separators=(",", ":"))
        kept()[f"replay:{slot}"] = (*results, truth), frames
    return str(frames)
