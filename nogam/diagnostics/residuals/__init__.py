"""Tests that each variable's noise is independent of its parents and of the other noises."""
