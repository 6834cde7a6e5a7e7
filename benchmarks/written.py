"""Particle-steps a second of the example model files, beside the built-in depot on the sawtooth."""

from simulation import Ensemble, Scenario
from simulation.formats.model_file import EXAMPLES, load_models

from .report import Work, rates, show


def _work(scenario: Scenario, steps: int = 10_000) -> Work:
    ensemble = Ensemble(scenario)
    ensemble.advance_to(30)

    def work() -> float:
        ensemble.advance(steps)
        return steps * scenario.particles

    return work


def every_example() -> None:
    """Each on two tracks, in turns with the depot."""
    works = {
        f"{path.name}, {track}": _work(Scenario(model=model).with_settings(track=track))
        for path, model in load_models(EXAMPLES).items()
        for track in ("sawtooth", "smooth")
    }
    found = rates({"depot": _work(Scenario()), **works})
    show("depot, million particle-steps/s", found["depot"] / 1e6)
    for name in works:
        label = f"{name}: {found[name] / 1e6:.0f} million/s; share of the depot's"
        show(label, found[name] / found["depot"], at_least=1 / 3)


if __name__ == "__main__":
    every_example()
