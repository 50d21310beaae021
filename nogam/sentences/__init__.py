"""Statistics put into plain words for the user. Nothing here is estimated."""
