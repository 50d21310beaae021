"""Stability selection: how often each edge is found on subsamples of the rows."""
