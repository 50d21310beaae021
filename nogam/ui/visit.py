"""What a visitor's tab gets back after a reload or a lost connection.

Streamlit then starts a new session. That session begins a new visit at once, so a newcomer waits
for nothing, and changes over to the earlier visit if the tab presents its token. A duplicated tab
presents the same token, and gets a copy.
"""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import streamlit as st

from nogam.ui.jobs.limits import duration
from nogam.ui.jobs.server import server
from nogam.ui.jobs.visits import Visit

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def current() -> Visit:
    """This session's visit. A new one takes the place of one that was erased."""
    visit: Visit | None = st.session_state.get("visit")
    if visit is None or visit.erased:
        earlier, visit = visit, server().visits.begin()
        st.session_state["visit"] = visit
        if earlier is not None:
            st.session_state["visit-void"] = earlier.token
            st.session_state["visit-stale"], visit.editions = earlier.remembered, earlier.editions
    return visit


def kept() -> dict[str, Any]:
    """Like `st.session_state`, but it outlives a reload. It holds no widget's value."""
    return current().state


def remembered(key: str) -> str:
    """`key`, whose entry in `st.session_state` will now come back after a reload."""
    visit = current()
    visit.remembered.add(key)
    if key in st.session_state:
        visit.values[key] = st.session_state[key]
    return key


def resume() -> None:
    """Give the tab its earlier visit, if it has one. Call it before any other widget."""
    state = st.session_state
    expired = "visit" in state and state["visit"].erased and not state.pop("visit-ended", False)
    visit = current()
    for key in state.pop("visit-stale", ()):
        state.pop(key, None)
    state["visit-returned"] = "visit-values" in state
    state.update(state.pop("visit-values", {}))
    with st.container(key="unseen-visit"):
        said = {"answered": state.get("visit-answered"), "void": state.get("visit-void")}
        answer = st.components.v2.component("nogam_visit", js=_SCRIPT)(
            data={"token": visit.token, **said}, key="visit-token", on_claim_change=lambda: None
        ).get("claim")
        st.fragment(_give_a_sign, run_every=server().visits.seconds_between_signs)(visit)
    claim = answer if isinstance(answer, dict) else {}
    presented = claim.get("token")
    if presented not in (None, visit.token, *said.values()):
        state["visit-answered"] = presented
        if earlier := server().visits.find(presented):
            if not claim.get("own"):
                earlier = server().visits.duplicate(earlier)
            server().visits.erase(visit)
            state["visit-stale"] = visit.remembered
            state["visit"], state["visit-values"] = earlier, dict(earlier.values)
        state["visit-expired"] = earlier is None
        st.rerun()
    if state.pop("visit-expired", False) or expired:
        st.toast(
            f"Your earlier work is gone: it is kept for {lifetime()} after you leave, and not "
            "beyond a restart of the server.",
            icon=":material/history:",
            duration="long",
        )


def has_just_returned() -> bool:
    """Whether this run of the page is the first since the tab got its work back."""
    return bool(st.session_state.get("visit-returned"))


def erase() -> None:
    """Drop the visitor's tables, choices, results and jobs. Made for `on_click`."""
    server().visits.erase(current())
    st.session_state["visit-ended"] = True


def lifetime() -> str:
    """How long work is kept after its tab has gone, in words."""
    return duration(server().visits.seconds)


def _give_a_sign(visit: Visit) -> None:
    if visit.erased:
        st.rerun()
    visit.seen = time.monotonic()
    state = st.session_state
    visit.values = {key: state[key] for key in visit.remembered.copy() if key in state}
