"""What every page does first."""

import runpy

import streamlit as st
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from nogam.errors import InputError
from nogam.ui.background import server_queue
from nogam.ui.text import markdown_text

_STYLE = """<style>
[data-testid="stMainBlockContainer"] {max-width: 80rem; padding-top: 4.5rem}
</style>"""


def begin_page(title: str, lead: str) -> None:
    """Write the page's title and its opening sentence. Call it before anything else."""
    ensure_router()
    st.html(_STYLE)
    st.title(title, anchor=False)
    st.markdown(lead)
    try:
        server_queue()
    except InputError as error:
        refuse(error)
        st.stop()


def ensure_router() -> None:
    """Hand over to app.py: until a fresh server has run it once, it runs pages/ without it."""
    context = get_script_run_ctx()
    if context is not None and PagesManager.uses_pages_directory:
        runpy.run_path(context.main_script_path)
        st.stop()


def refuse(error: InputError) -> None:
    """Show why some input cannot be used."""
    st.error(markdown_text(error), icon=":material/error:")
