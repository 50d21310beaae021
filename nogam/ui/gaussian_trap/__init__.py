"""The lessons of the Gaussian trap page."""
