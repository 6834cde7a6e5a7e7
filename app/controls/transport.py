"""Play, Step, Restart, Pin and the speed."""

import math
from functools import partial
from typing import Any

import panel as pn

from ..server.visitor import Visitor
from ..speeds import SPEEDS, speed_index
from .slider import slider
from .widgets import Binding, button, row


class Transport(pn.viewable.Viewer):
    """The buttons that run the experiment."""

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._store = store = visitor.store
        self._play = button(
            "Pause",
            partial(visitor.perform, visitor.toggle),
            variant="contained",
            sx={"minWidth": "4.6rem", "px": 1},
        )
        actions = {"Step": visitor.step, "Restart": store.restart, "Pin": visitor.pin}
        others = [button(label, partial(visitor.perform, act)) for label, act in actions.items()]
        speed = slider("Speed", len(SPEEDS), sizing_mode=None, width=150, margin=(0, 0, 0, 8))
        self._speed = Binding(
            speed, lambda index: store.param.update(speed=SPEEDS[index]), visitor.report
        )
        self._view = row(self._play, *others, speed)
        store.param.watch(self._show, ["playing", "speed"])
        self._show()

    def __panel__(self) -> Any:
        return self._view

    def _show(self, *_events: object) -> None:
        speed = self._store.speed
        self._play.label = "Pause" if self._store.playing else "Play"
        text = "fastest" if speed == math.inf else f"{speed:g} per second"
        position = {} if self._speed.acting else {"value": speed_index(speed)}
        self._speed.show(label=f"Speed: {text}", value_label=text, **position)
