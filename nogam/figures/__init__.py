"""Plotly figures, and the geometry and colours that they share."""
