"""A density that follows a scenario through time, as an ensemble does."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...language.errors import InputError
from ...language.parameters import Values
from ...models.fokker_planck import Overdamped
from ...models.model import Model
from ...tracks import track_of
from ..scenario import Scenario
from .extent import Extent, expected_extent
from .kinetic import KineticScheme
from .march import Stretch, Tick, march
from .marginals import Marginals
from .overdamped import OverdampedScheme
from .scheme import Resolution, Scheme
from .stencils import Array, ring

MEMORY = 500e6  # bytes, for one density


def make_scheme(
    model: Model, p: Values, species: int, resolution: Resolution, held: Extent
) -> Scheme:
    """The scheme for a model, on a grid that also covers `held`. Nothing large is allocated yet."""
    form = model.form({**p, "m": p["m2"]} if species and p.get("m2") else p)
    track = track_of(p)
    if isinstance(form, Overdamped):
        return OverdampedScheme(form, track, resolution)
    extent = expected_extent(form, track, resolution.margin).including(held)
    return KineticScheme(form, track, resolution, extent)


def start_extent(start: Values, margin: float) -> Extent:
    """What a grid must cover at t = 0."""
    v, e = start.get("v_start", 0.0), start.get("e_start", 0.0)
    return Extent(min(v, 0) * 1.2 * margin, max(v, 0) * 1.2 * margin, e * 1.2 * margin)


class Density:
    """The probability density of one species, on one period of the track."""

    def __init__(self, scenario: Scenario, resolution: Resolution, species: int = 0) -> None:
        self.time = 0.0
        self._resolution, self._species = resolution, species
        self._present = replace(scenario, changes=())
        self._pending = deque(scenario.changes)
        start = {**scenario.parameters, **scenario.start}
        self.mean_x = start["x_start"] + start["x_spread"] * start["L"] / 2
        self._scheme = self._make_scheme(start_extent(start, resolution.margin))
        self._mass = self._scheme.begin(start)

    @property
    def scheme(self) -> Scheme:
        """The present grid and step."""
        return self._scheme

    def marginals(self) -> Marginals:
        """The densities in x, and in v if there is one."""
        mass, v = self._mass.sum(axis=-1), self._scheme.velocities
        count, length = len(mass), self._present.parameters["L"]
        in_x = mass.reshape(count, -1).sum(axis=1)
        return Marginals(
            x=ring(count) * length,
            in_x=_normalised(in_x, length / count),
            v=v,
            in_v=None if v is None else _normalised(mass.sum(axis=0), np.gradient(v)),
            in_xv=None if v is None else _normalised(mass, length / count * np.gradient(v)),
            total=float(mass.sum()),
            negative=float(np.maximum(-mass, 0).sum()),
        )

    def change(self, **parameters: Any) -> None:
        """Set parameters from now on. The mass moves to the grid that suits them."""
        self._present = replace(
            self._present, parameters={**self._present.parameters, **parameters}
        )
        old = self._scheme
        held = old.occupied(self._mass) if isinstance(old, KineticScheme) else Extent(0, 0, 0)
        self._scheme = self._make_scheme(held)
        self._mass = self._scheme.adopt(old, self._mass)

    def stretches(self, end: float, tick: Tick) -> Iterator[Stretch]:
        """Run to exactly `end`. While a stretch is yielded, `mean_x` is that at its beginning."""
        while self.time < end:
            while self._pending and self._pending[0].time <= self.time:
                self.change(**self._pending.popleft().parameters)
            stop = min(end, self._pending[0].time) if self._pending else end
            for stretch in march(self._scheme, self._mass, self.time, stop, tick):
                yield stretch
                self.mean_x += stretch.read(stretch.end)[0]
                self._mass = stretch.mass
            self.time = stop

    def _make_scheme(self, held: Extent) -> Scheme:
        model, p = self._present.definition, self._present.parameters
        scheme = make_scheme(model, p, self._species, self._resolution, held)
        if scheme.demands.memory > MEMORY:
            raise too_fine(scheme)
        return scheme


def too_fine(scheme: Scheme) -> InputError:
    """The refusal of a grid that would take too much memory or time."""
    nodes = " x ".join(f"{count:.6g}" for count in scheme.shape if count > 1)
    return InputError(
        f"The Fokker-Planck grid cannot resolve this case: it would need {nodes} nodes and a step "
        f"of {scheme.dt:.2g}, which is beyond its limits on memory and work. The noise is too "
        "weak, or the motor too abrupt. Raise D, or use particles."
    )


def _normalised(mass: Array, cell: Array | float) -> Array:
    shown = np.maximum(mass, 0)
    return shown / (shown.sum() * cell)
