"""What the tabs beside the lab have in common."""

from ..controls.form import Control
from ..runs.visitor import Visitor


class Tool:
    """A tab. It hears of changes only while it is open."""

    def __init__(self, visitor: Visitor) -> None:
        self.visitor, self.store, self.page = visitor, visitor.store, visitor.page

    def controls(self) -> list[Control]:
        """The form above it."""
        return []

    def open(self) -> None:
        """The tab was chosen."""
        self.refresh()

    def refresh(self) -> None:
        """The model or its parameters changed."""

    def close(self) -> None:
        """Another tab was chosen."""
