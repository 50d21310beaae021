import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from tests.pages.driving import PATIENCE_SECONDS, ROOT, run

st.set_option("client.showErrorDetails", "full")  # so that a failure says why


@pytest.fixture
def open_page():
    """open_page("simulate", seed="3") gives that page's AppTest, run once with that query."""

    def open_page(name, **query):
        app = AppTest.from_file(ROOT / "pages" / f"{name}.py", default_timeout=PATIENCE_SECONDS)
        app.query_params.update(query)
        return run(app)

    return open_page
