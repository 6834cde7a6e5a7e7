"""The time for one current by the Fokker-Planck method, with its estimated error."""

import time
from typing import Any

from simulation import Scenario, run

from .report import show

# The target in seconds, the model and its settings.
_CASES: tuple[tuple[float, str, dict[str, Any]], ...] = (
    (2, "flashing", {"D": 0.5}),
    (2, "rocking", {"D": 0.5, "period": 100, "track": "smooth"}),
    (2, "correlation", {"D": 0.5, "amplitude": 1.2}),
    (2, "diffusion", {"D": 1.5, "drive": "ou"}),
    (10, "efficiency", {}),
    (10, "adiabatic", {}),
    (10, "adiabatic", {"d2": 4, "D": 0.05}),  # rare passages between the streams set the current
    (10, "inertial", {}),
    (30, "depot", {}),
    (30, "depot", {"d2": 4, "D": 0.05}),
)


def main() -> None:
    """Time each case once, from t = 0 to 1000, with all the grids that its error needs."""
    run(Scenario(model="flashing", method="fokker-planck"))  # imports SciPy
    for target, model, settings in _CASES:
        scenario = Scenario(model=model, parameters=settings, method="fokker-planck")
        began = time.perf_counter()
        result = run(scenario)
        seconds = time.perf_counter() - began
        words = " ".join(f"{name}={value}" for name, value in settings.items())
        what = f"{model} {words}: {result.current:.4f} +- {result.current_error:.1g}, s"
        show(what, seconds, at_most=target)


if __name__ == "__main__":
    main()
