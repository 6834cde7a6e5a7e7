"""A scenario, the ensemble that follows it, and what is measured on that."""
