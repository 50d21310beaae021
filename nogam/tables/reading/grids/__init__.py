"""From a grid of cells to a DataFrame: its header, its rows of data and its types."""
