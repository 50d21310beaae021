"""Ways to find a causal order, one a file."""
