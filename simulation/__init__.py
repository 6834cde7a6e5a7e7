"""Ratchet Lab's engine. It imports no user interface.

The public interface is the names below, with those in the `__all__` of `simulation.theory` and
`simulation.attractors`.
"""

from .ensemble import Ensemble
from .errors import DivergenceError, InputError
from .measurement import Result, check_step, run
from .scenario import Change, Scenario
from .scenario_file import load_scenario, preset, presets, save_scenario
from .sweeps import sweep

__all__ = [
    "Change",
    "DivergenceError",
    "Ensemble",
    "InputError",
    "Result",
    "Scenario",
    "check_step",
    "load_scenario",
    "preset",
    "presets",
    "run",
    "save_scenario",
    "sweep",
]
