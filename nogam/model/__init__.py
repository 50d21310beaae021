"""How a column depends on its parents: the one model behind the search and the evidence."""
