"""The former name of `search_pool`."""

from nogam.methods.pruning.selection import search_pool as Team

__all__ = ["Team"]
