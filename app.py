"""The router: `streamlit run app.py`, or `nogam app`."""

from contextlib import suppress

import streamlit as st

from nogam.errors import InputError
from nogam.ui.jobs.server import server

with suppress(InputError):  # the page says what is wrong
    server()  # the first worker does its imports while the page does its own

st.set_page_config(layout="wide", page_icon="🌿")
st.session_state["routed"] = True  # see ensure_router
st.navigation(
    [
        st.Page(
            "pages/discover.py", title="Discover", icon=":material/account_tree:", default=True
        ),
        st.Page("pages/simulate.py", title="Simulate", icon=":material/science:"),
        st.Page(
            "pages/gaussian_trap.py",
            title="The Gaussian trap",
            icon=":material/school:",
            url_path="gaussian-trap",
        ),
        st.Page("pages/compare.py", title="Compare", icon=":material/leaderboard:"),
    ],
    position="top",
).run()
