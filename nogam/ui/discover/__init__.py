"""The steps of the Discover page."""
