"""Tables with a known graph: additive noise models, and what real tables add to them."""

from nogam.simulation.graphs import GRAPHS
from nogam.simulation.mechanisms import MECHANISMS
from nogam.simulation.model import UNITS, Simulation, simulate
from nogam.simulation.noise import NOISES
from nogam.simulation.traits import TRAITS

__all__ = ["GRAPHS", "MECHANISMS", "NOISES", "TRAITS", "UNITS", "Simulation", "simulate"]
