"""What every page does first, and the messages that pages share."""

from __future__ import annotations

import gc
import re
import runpy
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import streamlit as st

from nogam.errors import InputError
from nogam.ui import visit
from nogam.ui.jobs.background import forget
from nogam.ui.jobs.limits import LimitError
from nogam.ui.jobs.server import server
from nogam.ui.widgets.text import markdown_text

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_STYLE = Path(__file__).with_name("style.css")
_SECONDS_BETWEEN_COLLECTIONS = 10


def begin_page(title: str, lead: str) -> DeltaGenerator:
    """Write the page's title and opening sentence, and return the row that holds them.

    Call it before anything else.
    """
    ensure_router()
    _collect_garbage(int(time.monotonic() // _SECONDS_BETWEEN_COLLECTIONS))
    st.html(_STYLE)
    heading = st.container(horizontal=True, vertical_alignment="center", key="heading")
    with heading.container(gap=None):
        st.title(title, anchor=False)
        st.markdown(lead)
    try:
        server()
    except InputError as error:
        refuse(error)
        st.stop()
    visit.resume()
    return heading


@lru_cache(maxsize=1)
def _collect_garbage(period: int) -> None:
    """Free old tables once a period. config.toml stops Streamlit from trying after every run."""
    gc.collect()


def ensure_router() -> None:
    """Hand over to app.py: until a fresh server has run it once, it runs pages/ without it."""
    if st.context.url and not st.session_state.get("routed"):
        st.session_state["routed"] = True
        runpy.run_path(sys.argv[0])
        st.stop()


@contextmanager
def step(number: int, title: str) -> Iterator[None]:
    """One numbered step of a page's flow, with its title in the margin."""
    margin, body = st.container(key=f"step-{number}").columns([1, 7])
    margin.html(f'<h2 class="step"><span>{number}</span>{title}</h2>')
    with body.container(gap="xsmall"):
        yield


def scroll_to(key: str, block: Literal["start", "nearest"] = "start") -> None:
    """Bring the container with this key into view, once, as soon as it has some height."""
    with st.container(key=f"unseen-{key}"):
        st.html(
            f"""<script data-at="{time.time()}">{{
            let tries = 50;
            const timer = setInterval(() => {{
                const target = document.querySelector(".st-key-{key}");
                const ready = target?.offsetHeight > 200;
                if (ready) target.scrollIntoView({{behavior: "smooth", block: "{block}"}});
                if (ready || !tries--) clearInterval(timer);
            }}, 100);
            }}</script>""",
            unsafe_allow_javascript=True,
        )


def refuse(error: InputError) -> None:
    """Show why some input cannot be used."""
    st.error(for_page(error), icon=":material/error:")
    if isinstance(error, LimitError) and error.job is not None:
        st.button("Try again", key=f"again-{error.job}", on_click=forget, args=(error.job,))


def toast_refusal(error: InputError) -> None:
    """Say why an edit was not taken."""
    st.toast(for_page(error), icon=":material/error:", duration="long")


def show_notes(notes: Sequence[str]) -> None:
    """Show what the user should know, if there is anything."""
    if notes:
        bullet = "- " if len(notes) > 1 else ""
        st.info("\n".join(bullet + for_page(note) for note in notes), icon=":material/info:")


def for_page(message: object) -> str:
    """The message as Markdown, without its hints at the command line's flags."""
    return markdown_text(re.sub(r" \(--[a-z][^()]*\)", "", str(message)))
