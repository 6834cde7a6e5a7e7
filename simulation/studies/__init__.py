"""What is built from many runs or from none: sweeps, attractors, figures and theory."""
