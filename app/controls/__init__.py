"""The controls over a visitor's store: forms, described afresh from its state."""
