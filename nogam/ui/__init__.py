"""Shared widgets and background jobs: the only part of nogam that imports Streamlit."""
