"""Connections, which attach to a page and leave it, and the routes beside them."""
