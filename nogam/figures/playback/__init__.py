"""A run's record as frames, which a player in the browser shows without asking the server."""
