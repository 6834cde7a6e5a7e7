"""Turns one experiment into frames for everyone who watches it."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from simulation import Ensemble, InputError, Scenario
from simulation.engine.energy import Budget
from simulation.engine.integrator import is_compiled
from simulation.engine.live import Watcher
from simulation.kernel.pool import POOL, core_count
from simulation.language.parameters import Values
from simulation.models import MODELS

from ..views.display import Display
from ..views.plot import Plot
from ..wording import regime_sentence
from .experiment import Experiment
from .wire import encode

if TYPE_CHECKING:
    from .channel import Channel

_FASTEST, _SLOWEST = 36.0, 14.0  # frames a second, alone and in a crowd
_COMPILING = "Compiling this model for the server's processor. This takes a few seconds, once."


Request = Callable[[Experiment], None]


class _Start(NamedTuple):
    source: Scenario | Ensemble
    replay: bool


def warm_up(model: str, method: str) -> None:
    """Compile a model's kernel and the measurement, or load them from the cache."""
    watcher = Watcher(Ensemble(Scenario(model=model, method=method, particles=1)))
    watcher.advance_to(watcher.ensemble.dt)


class Frame(NamedTuple):
    """One finished frame."""

    packed: bytes
    plots: dict[str, Plot]
    parameters: Values
    ended: bool
    budget: Budget | None


class Owner(Protocol):
    """Whoever steers a stream."""

    @property
    def speed(self) -> float:
        """Simulated time per second; 0 while paused."""

    def on_frame(self, frame: Frame, settled: bool) -> None:
        """A frame was made. It is `settled` if it reflects every change asked for so far."""

    def on_failure(self, error: Exception, stopped: bool) -> None:
        """A request failed, or, if `stopped`, the run itself."""


class Pace:
    """Shares the processor evenly among the streams that someone is looking at."""

    def __init__(self) -> None:
        self.running: set[Stream] = set()

    def share(self) -> tuple[float, float, int]:
        """The seconds between frames, the seconds of simulation in each, and threads for it."""
        streams = max(len(self.running), 1)
        cost = sum(3 + len(stream.watchers) for stream in self.running)
        interval = 1 / min(max(1000 / max(cost, 1), _SLOWEST), _FASTEST)
        if streams == 1:
            return interval, 0.7 * interval, core_count()
        return interval, 0.5 * interval * min(core_count() / streams, 1), 1


class Stream:
    """Computes only while a watcher is ready for a frame, and always off the event loop."""

    def __init__(self, owner: Owner, pace: Pace) -> None:
        self.watchers: set[Channel] = set()
        self.display = Display()
        self.frame: Frame | None = None
        self.wants_budget = False
        self._owner, self._pace = owner, pace
        self._experiment: Experiment | None = None
        self._requests: list[Request | _Start] = []
        self._wake, self._thread = asyncio.Event(), threading.get_ident()
        self._sentence: tuple[Values | None, str] = None, ""
        self._task = asyncio.ensure_future(self._run())

    def start(self, source: Scenario | Ensemble, replay: bool = False) -> None:
        """Replace the experiment, after the requests already made of it."""
        if self._requests and isinstance(self._requests[-1], _Start):
            self._requests.pop()
        self._requests.append(_Start(source, replay))
        self.wake()

    def ask(self, request: Request) -> None:
        """Have something done to the experiment between two frames, on the pool."""
        self._requests.append(request)
        self.wake()

    def change(self, values: Mapping[str, Any]) -> None:
        """Set parameters of the running ensemble."""
        self.ask(lambda experiment: experiment.change(values))

    def wake(self) -> None:
        """Look again whether there is work to do."""
        if threading.get_ident() == self._thread:
            self._wake.set()
        else:  # Panel calls widgets' watchers from threads, if it is given some
            self._task.get_loop().call_soon_threadsafe(self._wake.set)

    def close(self) -> None:
        """Stop for good."""
        self._task.cancel()
        self._pace.running.discard(self)

    def _has_work(self, was_playing: bool) -> bool:
        if self._requests:
            return True
        moving = self._experiment is not None and (
            self._owner.speed > 0 or self._experiment.owes_time
        )
        return (moving or was_playing) and any(watcher.ready for watcher in self.watchers)

    async def _run(self) -> None:
        loop, last, due, speed = asyncio.get_running_loop(), time.monotonic(), 0.0, 0.0
        while True:
            while not self._has_work(was_playing=speed > 0):
                if not (speed and any(watcher.visible for watcher in self.watchers)):
                    self._pace.running.discard(self)
                self._wake.clear()
                await self._wake.wait()
            self._pace.running.add(self)
            interval, seconds, threads = self._pace.share()
            began = time.monotonic()
            elapsed, last = began - last if speed else interval, began
            requests, self._requests = self._requests, []
            if requests:
                seconds /= 3  # answer soon
            try:
                await self._compile(requests)
                speed = self._owner.speed
                work = partial(self._make_frame, requests, speed, elapsed, seconds, threads)
                self.frame, refusals = await loop.run_in_executor(POOL, work)
            except Exception as error:
                self._experiment, speed = None, 0.0
                self._owner.on_failure(error, stopped=True)
                continue
            for refusal in refusals:
                self._owner.on_failure(refusal, stopped=False)
            if self.frame:
                for watcher in self.watchers:
                    watcher.offer_frame(self.frame.packed)
                self._owner.on_frame(self.frame, settled=not self._requests)
            # A late frame is partly made up.
            due = min(max(due + interval, began + 0.5 * interval), began + interval)
            await self._rest_until(due)

    async def _rest_until(self, due: float) -> None:
        """Wait for the next frame's time. A lone visitor's request cuts that short."""
        while (left := due - time.monotonic()) > 0:
            if self._requests and len(self._pace.running) == 1:
                return
            self._wake.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(left):
                    await self._wake.wait()

    async def _compile(self, requests: list[Request | _Start]) -> None:
        """Compile off the pool, so that other visitors keep moving, and say why there is a wait."""
        for request in requests:
            if isinstance(request, _Start) and isinstance(scenario := request.source, Scenario):
                if is_compiled(MODELS[scenario.model], scenario.method):
                    continue
                self._announce(_COMPILING)
                try:
                    await asyncio.to_thread(warm_up, scenario.model, scenario.method)
                finally:
                    self._announce("")

    def _announce(self, text: str) -> None:
        for watcher in self.watchers:
            watcher.offer("waiting", encode({"kind": "waiting", "text": text}))

    def _make_frame(
        self,
        requests: list[Request | _Start],
        speed: float,
        elapsed: float,
        seconds: float,
        threads: int,
    ) -> tuple[Frame | None, list[InputError]]:
        refusals = []
        for request in requests:
            if isinstance(request, _Start):
                self._experiment = None  # free the old ensemble before making the new
                source, elapsed = request.source, 0.0
                ensemble = Ensemble(source) if isinstance(source, Scenario) else source
                self._experiment = Experiment(ensemble, request.replay)
                self.display.reset()
            elif self._experiment:
                try:
                    request(self._experiment)
                except InputError as error:
                    refusals.append(error)
        if (experiment := self._experiment) is None:
            return self.frame, refusals
        experiment.ensemble.threads = threads
        experiment.play(speed, elapsed, seconds)
        if self.wants_budget:
            experiment.budget.sample()

        now = experiment.watcher.snapshot()
        plots = self.display.plots(now, list(experiment.marks), speed > 0)
        if self._sentence[0] is not now.parameters:
            self._sentence = now.parameters, regime_sentence(now.model, now.parameters)
        scenario = experiment.ensemble.scenario
        status = {
            "time": now.time,
            "reading": now.reading._asdict(),
            "noisy": experiment.ensemble.noisy,
            "playing": speed > 0,
            "dt": experiment.ensemble.dt,
            "method": scenario.method,
            "model": MODELS[now.model].title,
            "theory": self._sentence[1],
            "pins": len(self.display.pins),
            "parameters": {
                "model": now.model,
                **now.parameters,
                "particles": scenario.particles,
                "seed": scenario.seed,
            },
        }
        drawn = {place: plot.message() for place, plot in plots.items()}
        packed = encode({"kind": "frame", "status": status, "plots": drawn})
        budget = experiment.budget.budget() if self.wants_budget else None
        return Frame(packed, plots, now.parameters, experiment.ended, budget), refusals
