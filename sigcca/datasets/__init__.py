"""The catalogue of public datasets, and a simulator whose truth is known."""

from sigcca.datasets.catalogue import defaults, design, load
from sigcca.datasets.simulator import Simulation, simulate

__all__ = ["Simulation", "defaults", "design", "load", "simulate"]
