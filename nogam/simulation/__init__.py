"""Additive noise models with a known graph."""

from nogam.simulation.graphs import GRAPHS
from nogam.simulation.mechanisms import MECHANISMS
from nogam.simulation.model import UNITS, Simulation, simulate
from nogam.simulation.noise import NOISES

__all__ = ["GRAPHS", "MECHANISMS", "NOISES", "UNITS", "Simulation", "simulate"]
