"""The Sweep tab: the current against one or two parameters, coarse first."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import panel_material_ui as pmui

from simulation import InputError
from simulation.engine.flat import as_text
from simulation.engine.scenario import find_setting
from simulation.kernel.loop import BLOCK
from simulation.language.parameters import Parameter
from simulation.language.parsing import parse_number
from simulation.models import MODELS
from simulation.studies.sweeps import Grid, measure, parse_spec, spaced

from .. import palette
from ..controls.widgets import button, row, select, text_field
from ..server.jobs import Job
from ..server.visitor import Visitor
from ..views.plot import Plot
from ..views.sweep import Found, Shape, nearest_point, sweep_plot
from .accuracy import check_work, work
from .progress import Reporter
from .tool import Tool

_NOTHING = "nothing else"
_SKETCH_WORK = 4e8  # particle-steps in the first pass: under a second
_REDRAW_EVERY = 0.3  # seconds
_USUAL_RANGES = {
    "d2": (0, 20, False),
    "a": (0.2, 5, True),
    "force": (-1, 1, False),
    "U0": (1, 15, False),
}


class _Range:
    """The widgets for one varied parameter."""

    def __init__(self, label: str, points: int) -> None:
        self.name = select(label, {}, width=210)
        self._from, self._to = text_field("from"), text_field("to")
        self._points = text_field("points", str(points), 70)
        self.log = pmui.Checkbox(label="log", margin=0)
        self.fields = [self._from, self._to, self._points, self.log]

    def suggest(self, parameter: Parameter) -> None:
        whole = (
            parameter.log_from or parameter.low,
            parameter.high,
            parameter.log_from is not None,
        )
        low, high, self.log.value = _USUAL_RANGES.get(parameter.name, whole)
        for field, value in ((self._from, low), (self._to, high)):
            field.value = as_text(value)

    def values(self, most: int) -> list[float]:
        count = Parameter("points", "", "", 2, 2, most, whole=True).parse(self._points.value_input)
        low, high = (
            parse_number("from", self._from.value_input),
            parse_number("to", self._to.value_input),
        )
        values = sorted(spaced(low, high, count, self.log.value))
        rounded = [float(f"{value:.3g}") for value in values]
        return (
            rounded
            if len(set(rounded)) == count and rounded[:: count - 1] == values[:: count - 1]
            else values
        )


def passes(grid: Grid) -> list[Grid]:
    """The grid at rising cost: a short sketch, the full time with few particles, and in full."""
    few = grid.base.with_settings(particles=min(grid.base.particles, BLOCK))
    cost = sum(work(few.with_settings(place)) for place in grid.places)
    brief = few.with_settings(t_burn=None, t_end=max(few.t_end * _SKETCH_WORK / cost, 2.0))
    bases = [brief] * (cost > _SKETCH_WORK) + [few] * (grid.base.particles >= 4 * BLOCK)
    return [*(Grid(base, grid.axes) for base in bases), grid]


class Sweeps(Tool):
    """Goes on computing while other tabs are open."""

    def __init__(self, visitor: Visitor) -> None:
        super().__init__(visitor)
        self._model = ""
        self._shown: tuple[Shape, Plot, list[Found]] | None = None
        self._first, self._second = _Range("Vary", 25), _Range("and", 17)
        self._kind = select("as", {"curves": "curves", "a map": "map"}, width=110)
        self._list = text_field("values", "", 170)
        self._particles, self._t_end = (
            text_field("particles", "4000"),
            text_field("run time", "1000"),
        )
        run = button("Run sweep", partial(visitor.perform, self._start), variant="contained")
        cancel = button("Cancel", partial(visitor.jobs.cancel, "sweep"))
        self._second_row = row()
        self.form = [
            row(self._first.name, *self._first.fields, self._particles, self._t_end, run, cancel),
            self._second_row,
        ]
        self._second_row.align_items = "end"
        for widget in (*self.form[0], *self._second.fields, self._list):
            widget.align = "end"  # level with the lists, whose labels make them taller
        for varied in (self._first, self._second):
            varied.name.param.watch(partial(self._suggest, varied), "value")
        self._kind.param.watch(self._arrange, "value")
        visitor.commands["pick"] = self._pick
        visitor.fill(
            "sweep-status",
            "text",
            text="Choose what to vary, then Run sweep. All else stays as on the sliders.",
        )

    def refresh(self) -> None:
        """Offer the present model's parameters."""
        if self._model != self.store.scenario.model:
            self._model = self.store.scenario.model
            options = {
                f"{item.label} {item.symbol}": item.name
                for item in MODELS[self._model].parameters
                if not item.choices
            }
            self._first.name.param.update(options=options, value=next(iter(options.values())))
            self._second.name.param.update(options={_NOTHING: _NOTHING} | options, value=_NOTHING)

    def _suggest(self, varied: _Range, *_events: object) -> None:
        if (name := varied.name.value) not in (None, _NOTHING):
            varied.suggest(parameter := find_setting(self._model, name))
            if varied is self._second:
                usual = dict.fromkeys(
                    (parameter.low if parameter.low >= 0 else 0, self.store.parameters[name])
                )
                self._list.value = "; ".join(map(as_text, usual))
        self._arrange()

    def _arrange(self, *_events: object) -> None:
        more: list[Any] = [
            self._kind,
            *(self._second.fields if self._kind.value == "map" else [self._list]),
        ]
        self._second_row.objects = [
            self._second.name,
            *(more if self._second.name.value != _NOTHING else []),
        ]

    def _start(self) -> None:
        most, second = self.visitor.hub.limits.max_sweep_points, self._second.name.value
        as_map = second != _NOTHING and self._kind.value == "map"
        vary: dict[str, list[Any]] = {self._first.name.value: self._first.values(most)}
        if second in vary:
            raise InputError(f"{second} is varied twice. Choose two different parameters.")
        if second != _NOTHING:
            vary[second] = (
                self._second.values(most)
                if as_map
                else parse_spec(second, self._list.value_input or "")
            )
            if not as_map and len(vary[second]) > len(palette.SERIES):
                raise InputError(
                    f"{len(vary[second])} curves are too many. "
                    f"Allowed: {len(palette.SERIES)}, or a map."
                )
        base = replace(self.store.present, title="", description="").with_settings(
            particles=self._particles.value_input, t_burn=None, t_end=self._t_end.value_input
        )
        self.visitor.hub.check_particles(base.particles)
        shape = Shape(vary, (self._first.log.value, self._second.log.value), as_map)

        def prepare(job: Job) -> None:
            grid = Grid(base, vary, most)
            check_work(self.visitor, map(base.with_settings, grid.places))
            self._sweep(shape._replace(axes=grid.axes), passes(grid), job)

        self.visitor.jobs.start("sweep", prepare)

    def _sweep(self, shape: Shape, grids: list[Grid], job: Job) -> None:
        found: dict[int, Found] = {}
        drawn_at = time.monotonic()
        with Reporter(self.visitor, job, "sweep-status", "Starting") as reporter:
            for number, grid in enumerate(grids, 1):
                size = f"{grid.base.particles} particles to t = {grid.base.t_end:.4g}"
                reporter.label = f"Pass {number} of {len(grids)}: {size}"
                for done, index in enumerate(grid.coarse_first()):

                    def report(part: float, done: int = done) -> None:
                        reporter.progress((done + part) / len(grids[0].places))

                    found[index] = Found(measure(grid.places[index], grid.base, None, report), grid)
                    if time.monotonic() - drawn_at > _REDRAW_EVERY or done + 1 == len(grid.places):
                        self._draw(shape, [found[key] for key in sorted(found)])
                        drawn_at = time.monotonic()
        summary = f"Done: {len(found)} points of {size}, measured over the second half."
        self.visitor.fill("sweep-status", "text", text=summary)

    def _draw(self, shape: Shape, found: list[Found]) -> None:
        self._shown = shape, sweep_plot(shape, found), found
        self.visitor.draw("sweep", self._shown[1])

    def _pick(self, x: float, y: float) -> None:
        if self._shown:
            point, grid = nearest_point(*self._shown, parse_number("x", x), parse_number("y", y))
            self.store.show(grid.base.with_settings(point.values))
