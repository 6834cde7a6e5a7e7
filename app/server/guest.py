"""One open page: what can be said to it, and the commands that it may send."""

import contextlib
import inspect
import logging
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from simulation import DivergenceError, InputError

from ..templating import render
from ..views.plot import Plot
from .channel import Channel
from .experiment import Experiment
from .stream import Stream
from .wire import encode

if TYPE_CHECKING:
    from .hub import Hub

log = logging.getLogger("ratchet_lab")


class Guest:
    """What visitors and followers have in common. Its sending methods work from any thread."""

    def __init__(self, hub: "Hub", token: str) -> None:
        self.hub, self.token = hub, token
        self.channel: Channel | None = None
        self.stream: Stream | None = None  # the one it watches
        self.commands: dict[str, Callable[..., None]] = {"csv": self._save_csv}
        self._early: dict[str, bytes] = {}
        self._drawn: dict[str, Plot] = {}

    def connect(self, channel: Channel) -> None:
        """The page's channel is open."""
        self.channel = channel
        for key, packed in self._early.items():
            channel.offer(key, packed)
        self._early.clear()

    def close(self) -> None:
        """The page is gone."""
        self.watch(None)
        if self.channel:
            self.channel.close()
        self.channel = None
        self._drawn.clear()

    def watch(self, stream: Stream | None) -> None:
        """Take frames from this stream from now on."""
        if self.stream and self.channel:
            self.stream.watchers.discard(self.channel)
            self.stream.wake()
        self.stream = stream
        if stream and self.channel:
            stream.watchers.add(self.channel)
            if stream.frame:
                self.channel.offer_frame(stream.frame.packed)
            stream.wake()

    def wake(self) -> None:
        """The channel may be ready for a frame."""
        if self.stream:
            self.stream.wake()

    def on_visibility(self, visible: bool) -> None:
        """The tab was hidden or shown."""

    def on_widgets(self) -> None:
        """The browser has built the widgets."""

    def obey(self, command: dict[str, Any]) -> None:
        """Carry out {"do": name, ...arguments}. Anything that is not a known command is ignored."""
        action = self.commands.get(str(command.pop("do", "")))
        with contextlib.suppress(TypeError):
            if action and inspect.signature(action).bind(**command):
                self.perform(lambda: action(**command))

    def perform(self, action: Callable[[], object]) -> None:
        """Run a command."""
        with self.reporting():
            action()

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Show any error on this page, and let it go no further."""
        try:
            yield
        except Exception as error:
            self.report(error)

    def report(self, error: Exception) -> None:
        """Show an error."""
        if isinstance(error, InputError | DivergenceError):
            self.tell(str(error), problem=True)
        else:
            log.error("A visitor's run failed", exc_info=error)
            self.tell(f"Something went wrong ({type(error).__name__}). Try Restart.", problem=True)

    def send(self, key: str, **message: Any) -> None:
        """Send a message, in place of any unsent one with the same key."""
        self.soon(self._deliver, key, encode(message))

    def soon(self, action: Callable[..., object], *arguments: Any) -> None:
        """Call something on the event loop."""
        with contextlib.suppress(RuntimeError):  # the server has stopped
            self.hub.loop.call_soon_threadsafe(action, *arguments)

    def tell(self, *lines: str, problem: bool = False) -> None:
        """Show a notice, or with no lines take it away."""
        self.send("notice", kind="notice", lines=lines, problem=problem)

    def fill(self, place: str, template: str, **values: Any) -> None:
        """Put a rendered template into the element with this id."""
        self.send(f"html {place}", kind="html", place=place, html=render(template, **values))

    def draw(self, place: str, plot: Plot) -> None:
        """Draw a plot that is not part of the frames."""
        self._drawn[place] = plot
        self.send(f"plot {place}", kind="plot", place=place, plot=plot.message())

    def erase(self, *places: str) -> None:
        """Take away plots that do not apply."""
        for place in places:
            self._drawn.pop(place, None)
            self.send(f"plot {place}", kind="plot", place=place, plot=None)

    def download(self, name: str, text: str) -> None:
        """Hand the visitor a file."""
        self.send(f"download {name}", kind="download", name=name, text=text)

    def _deliver(self, key: str, packed: bytes) -> None:
        if self.channel:
            self.channel.offer(key, packed)
        else:
            self._early[key] = packed

    def _save_csv(self, place: str) -> None:
        stream = self.stream

        def save(experiment: Experiment) -> None:
            live = stream.frame.plots if stream and stream.frame else {}
            if plot := (self._drawn | live).get(str(place)):
                with self.reporting():
                    self.download(f"ratchet-lab-{place}.csv", plot.to_csv(experiment.recording()))

        if stream:
            stream.ask(save)
