"""Causal effects: adjustment sets, effect estimates, curves and what-if."""
