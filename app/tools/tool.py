"""What the tabs beside the lab have in common."""

from typing import Any

from ..server.visitor import Visitor


class Tool:
    """A tab. It is made when first opened, and hears of changes only while it is open."""

    def __init__(self, visitor: Visitor) -> None:
        self.visitor, self.store = visitor, visitor.store
        self.form: list[Any] = []  # its widgets

    def open(self) -> None:
        """The tab was chosen."""
        self.refresh()

    def refresh(self) -> None:
        """The model or its parameters changed."""

    def close(self) -> None:
        """Another tab was chosen."""
