"""The probability that each edge is direct and rightly oriented."""
