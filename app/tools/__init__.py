"""The tabs beside the lab, a file each."""

from ..controls.widgets import themed
from ..server.visitor import Visitor
from .attractors import Attractors, launch
from .gallery import Gallery
from .lessons import Lessons
from .sweeps import Sweeps
from .theory import Theory
from .tool import Tool

TOOLS: dict[str, type[Tool]] = {
    "lab": Tool,
    "lessons": Lessons,
    "theory": Theory,
    "sweep": Sweeps,
    "attractors": Attractors,
    "figures": Gallery,
}


class Toolbox:
    """Opens one tool at a time."""

    def __init__(self, visitor: Visitor, lesson: str | None) -> None:
        self._visitor = visitor
        self.form = themed()
        self._tools: dict[str, Tool] = {}
        self._open = Tool(visitor)
        visitor.commands |= {"tab": self._choose, "launch": lambda x, y: launch(visitor, x, y)}
        visitor.store.param.watch(lambda *_: self._open.refresh(), ["scenario", "parameters"])
        if lesson:
            self._tools["lessons"] = Lessons(visitor, lesson)

    def _choose(self, name: str) -> None:
        if name in TOOLS:
            self._open.close()
            if name not in self._tools:
                self._tools[name] = TOOLS[name](self._visitor)
            self._open = self._tools[name]
            self._open.open()
            self.form.objects = self._open.form
