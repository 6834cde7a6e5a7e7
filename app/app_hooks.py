"""What `panel serve app` runs as it starts."""

from .server.routes import running_hub


def on_server_loaded(_context: object) -> None:
    """Add the lab's routes, and compile before the first visitor comes."""
    running_hub()
