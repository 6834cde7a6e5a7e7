"""The sliders: the main ones, and the folded sections, which are built when first opened."""

from dataclasses import replace
from functools import partial
from typing import Any

from simulation.language.parameters import PARTICLES, SEED, STEP
from simulation.models import MODELS

from ..server.visitor import Visitor
from ..tools.accuracy import start_step_check
from ..wording import thresholds
from .slider import Control
from .widgets import Binding, button, row, select, themed

_METHODS = {"Default (second order)": "default", "Plain Euler (for teaching)": "euler"}
_TEACHING_STEP = 0.01


class Settings:
    """Keeps each section's controls in step with the store's model and values."""

    def __init__(self, visitor: Visitor) -> None:
        self._visitor, self._store = visitor, visitor.store
        self.sections = {name: themed() for name in ("main", "more", "ensemble", "accuracy")}
        self._open = {"main"}
        self._model = ""
        self._controls: dict[str, Control] = {}
        self._method: Binding | None = None
        visitor.commands["unfold"] = self._unfold
        self._store.param.watch(visitor.echoing(self._show), ["scenario", "parameters"])
        self._show()

    def _unfold(self, section: str) -> None:
        if section in self.sections.keys() - self._open:
            self._open.add(section)
            self._build(section)

    def _build(self, section: str) -> None:
        model = MODELS[self._model]
        most = self._visitor.hub.limits.max_particles
        sliding, typed = {
            "main": (model.parameters[: model.main], ()),
            "more": (model.parameters[model.main :], ()),
            "ensemble": (
                (replace(PARTICLES, low=100, high=most, log_from=100),),
                (SEED, *model.start),
            ),
            "accuracy": ((), (replace(STEP, label="Step, or auto"),)),
        }[section]
        objects: list[Any] = []
        for item in (*sliding, *typed):
            control = Control(
                self._visitor, item, partial(self._store.set, item.name), item in sliding
            )
            self._controls[item.name] = control
            objects.append(control)
        if section == "accuracy":
            if model.euler_step:
                objects.insert(0, methods := select("Method", _METHODS))
                self._method = Binding(methods, self._choose_method, self._visitor.report)
            check = partial(self._visitor.perform, partial(start_step_check, self._visitor))
            objects.append(row(button("Check at half the step", check)))
        self._show_values()
        self.sections[section].objects = objects

    def _choose_method(self, method: str) -> None:
        dt = _TEACHING_STEP if method == "euler" else None
        self._store.load(self._store.scenario.with_settings(method=method, dt=dt))

    def _show(self) -> None:
        if self._model != self._store.scenario.model:
            self._model, self._controls, self._method = self._store.scenario.model, {}, None
            for section in self._open:
                self._build(section)
        self._show_values()

    def _show_values(self) -> None:
        values = self._store.scenario.settings() | dict(self._store.parameters)
        for name, control in self._controls.items():
            control.display(values[name], thresholds(name, self._model, values))
        if self._method:
            self._method.show(value=values["method"])
