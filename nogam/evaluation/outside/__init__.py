"""Peers that run from their own packages, in an environment of their own."""
