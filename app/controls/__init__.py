"""The Material widgets over a visitor's store."""
