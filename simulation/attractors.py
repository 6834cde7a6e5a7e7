"""Attractors, their basins and the separatrix: the public names."""

from .studies.attractors import Separatrix, Trajectories, cycles, fates, separatrix, trajectories

__all__ = ["Separatrix", "Trajectories", "cycles", "fates", "separatrix", "trajectories"]
