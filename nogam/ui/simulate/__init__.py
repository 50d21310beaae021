"""The steps of the Simulate page."""
