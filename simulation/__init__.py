"""Ratchet Lab's engine. It imports no user interface.

The names below, and those in the `__all__` of `simulation.theory`, are the public interface.
"""

from .ensemble import Ensemble
from .errors import DivergenceError, InputError
from .measurement import Result, check_step, run
from .scenario import Change, Scenario

__all__ = ["Change", "DivergenceError", "Ensemble", "InputError", "Result", "Scenario", "check_step", "run"]
