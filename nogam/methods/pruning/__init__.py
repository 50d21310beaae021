"""Ways to choose each node's parents, given an order."""
