"""Play, Step, Restart, Pin and the speed."""

import math

from ..runs.visitor import Visitor
from ..speeds import SPEEDS, parse_speed, speed_index, speed_text
from .form import Control, button

_SPEEDS = {
    "stops": [speed_text(speed) for speed in SPEEDS],
    "texts": ["fastest" if speed == math.inf else f"{speed:g} per second" for speed in SPEEDS],
}


def transport(visitor: Visitor) -> list[Control]:
    """The buttons that run the experiment."""
    store = visitor.store
    return [
        button("Pause" if store.playing else "Play", visitor.toggle, name="play", primary=True),
        button("Step", visitor.step),
        button("Restart", store.restart),
        button("Pin", visitor.pin),
        Control(
            "slider",
            "speed",
            "Speed",
            speed_text(SPEEDS[speed_index(store.speed)]),
            lambda given: store.param.update(speed=parse_speed(given)),
            _SPEEDS,
        ),
    ]
