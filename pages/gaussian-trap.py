"""A fresh server knows pages by file name only, and would call /gaussian-trap not found."""

from nogam.ui.widgets.page import ensure_router

ensure_router()
