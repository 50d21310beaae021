"""The board on which a visitor says which columns come first, and what helps to fill it."""
