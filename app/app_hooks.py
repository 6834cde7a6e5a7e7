"""What `panel serve app` runs as it starts."""

from .server.hosted import hosted_hub
from .server.routes import prepare

_HUB = hosted_hub()


def on_server_loaded(_context: object) -> None:
    """Compile before the first visitor comes."""
    prepare(_HUB)
