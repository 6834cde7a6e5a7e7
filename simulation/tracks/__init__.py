"""The potentials on which particles move."""
