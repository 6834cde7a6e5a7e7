"""Serving many visitors: their connections, their turns on the processor, and rooms."""
