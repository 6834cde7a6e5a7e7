"""A guest with an ensemble of their own."""

import base64
from collections import deque
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, cast

from bokeh.document import Document
from panel.io.state import set_curdoc

from simulation import Ensemble, InputError, Scenario
from simulation.formats import files
from simulation.formats.scenario_file import from_json, to_json

from ..links import Link
from ..speeds import SPEEDS, speed_index
from ..store import Store
from ..views.current import SERIES
from .channel import Channel
from .experiment import Experiment
from .guest import Guest
from .jobs import Jobs
from .stream import Frame, Request, Stream

if TYPE_CHECKING:
    from .hub import Hub

_STEP = 0.1  # the simulated time of one press of Step
_ECHO_DELAY = 0.12  # seconds


class Visitor(Guest):
    """Joins the controls' store to a stream, and carries out the page's commands."""

    def __init__(self, hub: "Hub", token: str, document: Document, link: Link) -> None:
        super().__init__(hub, token)
        self.jobs = Jobs(hub.turnstile, self.report)
        self.frame_listeners: list[Callable[[Frame], None]] = []
        self.sliding = False  # true while a slider's value is being applied
        self._document: Document | None = document
        self._link = link
        self._failed = False
        self._held: deque[Callable[[], object]] | None = deque(maxlen=100)  # until `on_widgets`
        self.store = Store(
            link.scenario,
            admit=lambda scenario: hub.reserve_particles(self, scenario.particles),
            start=self._start,
            change=self._change,
            speed=link.speed,
            playing=not link.is_on("paused"),
        )
        self.store.param.watch(self._on_store, ["scenario", "speed", "playing"])
        self.commands |= {
            "toggle": self.toggle,
            "step": self.step,
            "restart": self.store.restart,
            "faster": self._shift_speed,
            "pin": self.pin,
            "unpin": self.unpin,
            "series": self._choose_series,
            "save": self._save,
            "load": self._load,
        }
        if link.problems:
            self.tell("Part of this link was left out:", *link.problems[:5], problem=True)

    def connect(self, channel: Channel) -> None:
        """Start the ensemble: a copy of the presenter's if this page branched off just now."""
        super().connect(channel)
        self.on_visibility(channel.visible)
        self.watch(Stream(self, self.hub.pace))
        try:
            self.store.restart()
        except InputError as error:
            self.report(error)
            self.store.load(self.store.scenario.with_settings(particles=self.hub.default_particles))
        if origin := self._link.options.get("from"):
            self.fill("room", "room", role="branched", code=origin)
            presenter = self.hub.rooms.presenter(origin)
            if presenter and not self._link.has_setup:
                presenter.ask(self._branch_from)
        self._on_store()

    def close(self) -> None:
        """Stop the ensemble and every job."""
        self.jobs.cancel()
        if self.stream:
            self.stream.close()
        self._document = None
        super().close()

    def on_visibility(self, visible: bool) -> None:
        """Jobs rest while the tab is hidden."""
        (self.jobs.visible.set if visible else self.jobs.visible.clear)()

    def on_widgets(self) -> None:
        """Do what has been waiting for them."""
        held, self._held = self._held or (), None
        for action in held:
            self.perform(action)
        self.ask(lambda _: None)

    def perform(self, action: Callable[[], object]) -> None:
        """Run something that may touch widgets, under the document's lock.

        It waits for the browser to build them, since Bokeh loses changes that come earlier.
        """
        if self._held is not None:
            self._held.append(action)
            return
        document = self._document

        async def locked() -> None:  # Bokeh may run a plain function in another thread
            if self._document:
                with set_curdoc(self._document), self.reporting():
                    action()

        if document:
            document.add_next_tick_callback(cast(Any, locked))  # Bokeh 3.9's types omit async

    def echoing(self, show: Callable[[], None]) -> Callable[..., None]:
        """A watcher that calls `show`: at once, or now and then while a slider is being moved.

        Redrawing widgets would otherwise hold up the frame that answers the slider.
        """
        pending = False

        def catch_up() -> None:
            nonlocal pending
            pending = False
            show()

        def watcher(*_events: object) -> None:
            nonlocal pending
            if not self.sliding:
                show()
            elif not pending:
                pending = True
                self.soon(self.hub.loop.call_later, _ECHO_DELAY, self.perform, catch_up)

        return watcher

    def ask(self, request: Request) -> None:
        """Have something done to the running experiment."""
        if self.stream:
            self.stream.ask(request)

    def toggle(self) -> None:
        """Play or pause."""
        if self._failed:
            self.store.restart()
        self.store.playing = not self.store.playing

    def step(self) -> None:
        """Pause, and go on by a moment."""
        self.store.playing = False
        self.ask(lambda experiment: experiment.owe(_STEP))

    def pin(self) -> None:
        """Keep this run's curves behind the next."""
        if stream := self.stream:
            stream.ask(lambda run: stream.display.pin(run.recording(), run.watcher.snapshot()))

    def unpin(self) -> None:
        """Drop all pinned runs."""
        if stream := self.stream:
            stream.ask(lambda _: stream.display.pins.clear())

    # The stream's owner:

    @property
    def speed(self) -> float:
        """Simulated time per second; 0 while paused."""
        return self.store.speed if self.store.playing else 0.0

    def on_frame(self, frame: Frame, settled: bool) -> None:
        """Let the controls follow the scenario's schedule."""
        if settled and self._held is None and frame.parameters != self.store.parameters:
            self.store.parameters = frame.parameters
        if frame.ended:
            self.store.playing = False
            self.tell("The scenario ends here. Play goes on from this state.")
        for listener in self.frame_listeners:
            listener(frame)

    def on_failure(self, error: Exception, stopped: bool) -> None:
        """Show the error here, and pause if the run is lost."""
        self.report(error)
        if stopped:
            self._failed = True
            self.perform(
                lambda: self.store.param.update(playing=self.store.playing and not self._failed)
            )

    def _start(self, source: Scenario | Ensemble, replay: bool = False) -> None:
        if self._failed:
            self.tell()
        self._failed = False
        if self.stream:
            self.stream.start(source, replay)

    def _change(self, values: Mapping[str, Any]) -> None:
        if self.stream:
            self.stream.change(values)

    def _on_store(self, *_events: object) -> None:
        self.send(
            "link", kind="link", query=self.store.link(**{"from": self._link.options.get("from")})
        )
        self.wake()

    def _branch_from(self, experiment: Experiment) -> None:
        copy = experiment.ensemble.copy()

        def adopt() -> None:
            self.store.load(copy.present)
            self._start(copy)

        self.soon(self.perform, adopt)

    def _shift_speed(self, by: int) -> None:
        self.store.speed = SPEEDS[min(max(speed_index(self.store.speed) + by, 0), len(SPEEDS) - 1)]

    def _choose_series(self, name: str) -> None:
        if (stream := self.stream) and name in SERIES:
            stream.ask(lambda _: setattr(stream.display, "series", name))

    def _save(self) -> None:
        self.ask(lambda run: self.download("ratchet-lab-scenario.json", to_json(run.recording())))

    def _load(self, name: str, data: str) -> None:
        try:
            scenario = from_json(files.decode(base64.b64decode(data)))
            self.store.load(scenario, replay=True)
        except InputError as error:
            raise files.in_file(name, error) from None
        self.store.playing = True
        self.tell(f"Playing {scenario.title or name} up to t = {scenario.t_end:g}.")
