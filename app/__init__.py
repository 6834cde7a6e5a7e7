"""What people touch: the dashboard and the command line. Installed as `ratchet_lab`.

Its one public name is `show`, for notebooks. The programming interface is `simulation`.
"""

from typing import Any

__all__ = ["show"]


def __getattr__(name: str) -> Any:
    if name != "show":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .notebook import show  # only now, so that the health check need not load the engine

    return show
