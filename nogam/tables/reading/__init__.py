"""From bytes to a DataFrame."""
