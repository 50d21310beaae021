"""From a DataFrame to the columns and rows that are used, and why."""
