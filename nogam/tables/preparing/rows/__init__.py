"""Which rows are used, and how they depend on each other: copies, subjects and time."""
