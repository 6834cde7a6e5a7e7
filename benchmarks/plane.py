"""Particle-steps a second in the plane, beside the depot model on a line."""

from simulation import Ensemble, Scenario

from .report import Work, rates, show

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


def _work(scenario: Scenario, steps: int) -> Work:
    ensemble = Ensemble(scenario)
    ensemble.advance_to(30)

    def work() -> float:
        ensemble.advance(steps)
        return steps * scenario.particles

    return work


def every_scene() -> None:
    """Each scene against the depot model, in turns."""
    works = {
        name: _work(Scenario(model="plane", parameters=values), 4000)
        for name, (values, _) in SCENES.items()
    }
    found = rates({"depot": _work(Scenario(), 20_000), **works})
    show("depot, million particle-steps/s", found["depot"] / 1e6)
    for name, (_, least) in SCENES.items():
        label = f"plane, {name}: {found[name] / 1e6:.0f} million/s; share of the depot's"
        show(label, found[name] / found["depot"], at_least=least)


if __name__ == "__main__":
    every_scene()
