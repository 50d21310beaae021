"""The views of a result, on the Discover and Simulate pages."""
