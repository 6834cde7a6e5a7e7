"""What a model declares."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..language.parameters import X_SPREAD, X_START, Parameter, Values

# By name, one value a particle: `phase` and the model's fields, or what it derives from them.
Columns: TypeAlias = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Model:
    """Equations of motion on the sawtooth, with all that the engine and the page need of them.

    Every model takes the sawtooth's `a`, `L` and `U0`, and `force`. Below, `p` holds the
    parameters by name.
    """

    name: str
    title: str
    summary: str
    equations: tuple[str, ...]  # TeX
    parameters: tuple[Parameter, ...]  # the first `main` are always on show
    #: Compiled with `inline`: (constants, forcing, x, *fields) -> (x, *fields).
    step: Callable[..., tuple[Any, ...]]
    #: The largest step at which the model is accurate; the engine rounds it down.
    accurate_step: Callable[[Values], float]
    main: int = 5
    #: What a particle carries besides x. Each starts at `<name>_start` unless `begin` says so.
    fields: tuple[str, ...] = ()
    start: tuple[Parameter, ...] = (X_START, X_SPREAD)
    #: (p and start values, phases, random numbers) -> the fields at t = 0.
    begin: Callable[[Values, NDArray[Any], np.random.Generator], Columns] = lambda *_: {}
    #: (p, step) -> further constants for `step`.
    derive: Callable[[Values, float], Mapping[str, float]] = lambda *_: {}
    #: How many normal numbers a particle draws in a step: 0, 1 or 2.
    noises: Callable[[Values], int] = lambda p: int(p["D"] > 0)
    #: (p, the times at which steps begin, step) -> `forcing.drive` for each step.
    drive: Callable[[Values, NDArray[np.float64], float], NDArray[Any]] | None = None
    #: The largest step that a user may choose.
    stable_step: Callable[[Values], float] = lambda _: math.inf
    #: Raises InputError for parameters and start values that do not go together.
    check: Callable[[Values], None] = lambda _: None
    #: (p, columns) -> `v` and `e`, where the model has them without storing them.
    observe: Callable[[Values, Columns], Columns] = lambda *_: {}
    #: (p, drive, columns) -> the factor on U and the force that tilts it, for drawing.
    landscape: Callable[[Values, float, Columns], tuple[Any, Any]] = lambda p, *_: (1.0, p["force"])
    #: (p, columns) -> mean `uptake`, `depot_loss`, `conversion_loss` and `depot_energy`.
    depot_budget: Callable[[Values, Columns], Mapping[str, float]] | None = None
    #: p -> the parameters of the depot model that has the same stationary states, for the theory.
    as_depot: Callable[[Values], Values] | None = None
    #: An optional shortcut without branches, for speed alone: (as `step`) -> (mask, new state).
    #: The particles in the mask, which must include all that meet a kink, take `step` instead.
    quick_step: Callable[..., tuple[Any, ...]] | None = None
    #: (p, step) -> whether `quick_step` applies, and would serve most particles.
    quick_holds: Callable[[Values, float], bool] = lambda *_: False
    #: A plain Euler step with the signature of `step`, offered for teaching.
    euler_step: Callable[..., tuple[Any, ...]] | None = None

    @property
    def defaults(self) -> dict[str, Any]:
        """Each parameter's default, by name."""
        return {parameter.name: parameter.default for parameter in self.parameters}
