"""The plane: particle-steps a second beside the depot model on a line, and its page."""

import sys
import time

from simulation import Scenario

from . import rig
from .relay import Relay
from .report import rates, show, stepping

_DISCS = "-4:-4:1;0:-4:1;4:-4:1;-2:0:1;2:0:1;-4:4:1;0:4:1;6:6:1"
_WALLS = "-5:-5:-2:-3;-2:-3:-5:-1;1:-5:4:-3;4:-3:1:-1;-5:1:-2:3;-2:3:-5:5;1:1:4:3;4:3:1:5"
_MIXED = {
    "food": "0:0:1.5;6:0:1",
    "obstacles": "-3:3:1.5;3:-3:1.5;6:6:1",
    "walls": "1:2:4:4;4:4:1:5;-5:-4:-1:-3",
}
_MANY = ";".join(f"{1.5 * i - 5.25}:{1.5 * j - 5.25}:0.3" for i in range(8) for j in range(8))
# Each scene, and the share of the depot's rate that it must reach.
SCENES: dict[str, tuple[dict[str, object], float | None]] = {
    "no shapes": ({}, 0.4),
    "a well": ({"spring": 2}, 0.4),
    "8 patches of food": ({"box": "periodic", "food": _DISCS, "q0": 4}, 0.15),
    "8 obstacles": ({"box": "periodic", "obstacles": _DISCS}, 0.15),
    "8 walls": ({"box": "periodic", "walls": _WALLS}, 0.15),
    "8 of all kinds": ({"box": "periodic", "q0": 4, "bounce": 0.5, **_MIXED}, 0.15),
    "64 obstacles": ({"box": "periodic", "obstacles": _MANY}, None),
}


def every_scene() -> None:
    """Each scene against the depot model, in turns."""
    works = {
        name: stepping(Scenario(model="plane", parameters=values), 4000)
        for name, (values, _) in SCENES.items()
    }
    found = rates({"depot": stepping(Scenario(), 20_000), **works})
    show("depot, million particle-steps/s", found["depot"] / 1e6)
    for name, (_, least) in SCENES.items():
        label = f"plane, {name}: {found[name] / 1e6:.0f} million/s; share of the depot's"
        show(label, found[name] / found["depot"], at_least=least)


def on_the_page() -> None:
    """Painted frames and traffic at 10,000 particles."""
    queries = {
        "the playground": "?preset=plane-playground",
        "the open plane": "?model=plane",
        "64 obstacles": f"?model=plane&box=periodic&obstacles={_MANY}",
        "the playground at speed 20": "?preset=plane-playground&speed=20",
    }
    with rig.rig() as running, Relay(running.port) as relay:
        for name, query in queries.items():
            page = running.open(query, relay.url)
            page.wait_for_timeout(3000)
            before, began = relay.down.bytes, time.perf_counter()
            show(f"painted frames/s, {name}", rig.rates(page, 5).frames, at_least=30)
            traffic = (relay.down.bytes - before) / (time.perf_counter() - began)
            show("  kB/s", traffic / 1000, at_most=50)
            page.close()


if __name__ == "__main__":
    parts = {"engine": every_scene, "page": on_the_page}
    for part in sys.argv[1:] or parts:
        parts[part]()
