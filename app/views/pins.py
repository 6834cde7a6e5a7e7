"""Earlier runs, kept behind the present one."""

from typing import NamedTuple

from simulation import Scenario
from simulation.engine.flat import as_text
from simulation.engine.live import Snapshot
from simulation.models import MODELS

from .. import palette
from .plot import Key

COLOURS = (palette.PINK, palette.GREEN, palette.VERMILION)


class Pin(NamedTuple):
    """A run as it was when it was pinned."""

    scenario: Scenario
    snapshot: Snapshot
    colour: str

    def key(self, now: Snapshot) -> Key:
        """A legend entry that says how the run differs from the present one."""
        p, model = self.snapshot.parameters, MODELS[self.snapshot.model]
        differences = [
            f"{name} = {as_text(p[name])}"
            for name in p
            if now.parameters.get(name, p[name]) != p[name]
        ]
        kind = [model.name] if model.name != now.model else []
        kind += ["Euler"] if self.scenario.method == "euler" else []
        return Key(
            "pinned: " + (", ".join([*kind, *differences][:3]) or "same setup"),
            [self.colour],
            "dashed",
        )
