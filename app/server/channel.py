"""The page's own websocket: frames and messages go out, acknowledgements and commands come in."""

import contextlib
import json
from typing import TYPE_CHECKING, Any

from tornado.websocket import WebSocketClosedError, WebSocketHandler

from .wire import encode

if TYPE_CHECKING:
    from .guest import Guest
    from .hub import Hub

_IN_FLIGHT = 2  # frames sent but not yet painted
_PONG = encode({"kind": "pong"})


class Channel(WebSocketHandler):
    """For each key, only the newest unsent message is kept, so a slow tab builds up no backlog."""

    ping_interval = 20  # seconds; finds connections that died without closing
    ping_timeout = 20

    def initialize(self, hub: "Hub") -> None:
        """Tornado's constructor."""
        self.visible = True
        self._hub = hub
        self._guest: Guest | None = None
        self._frame: bytes | None = None
        self._in_flight = 0
        self._unsent: dict[str, bytes] = {}
        self._writing = False

    @property
    def ready(self) -> bool:
        """Whether a new frame would be sent at once."""
        return self.visible and self._in_flight < _IN_FLIGHT

    def open(self, *_: str, **__: str) -> None:
        """Join the guest whose page this is."""
        self.set_nodelay(True)
        self.visible = self.get_argument("hidden", "") != "1"
        self._guest = self._hub.connect(self.get_argument("guest", ""), self)
        if self._guest is None:
            self.close(1008, "Unknown guest")

    def on_close(self) -> None:
        """Release all that the guest holds."""
        if self._guest:
            self._hub.dismiss(self._guest)
        self._guest = None

    def on_message(self, message: str | bytes) -> None:
        """Take an acknowledgement, or a command as a JSON object."""
        if self._guest is None:
            return
        if message == "painted":
            self._in_flight = max(self._in_flight - 1, 0)
        elif message in ("visible", "hidden"):
            self.visible = message == "visible"
            self._guest.on_visibility(self.visible)
        elif message == "widgets":
            self._guest.on_widgets()
        elif message == "ping":
            self.offer("pong", _PONG)
        else:
            with contextlib.suppress(ValueError, RecursionError):
                if isinstance(command := json.loads(message), dict):
                    self._guest.obey(command)
            return
        self._send_frame()
        self._guest.wake()

    def offer_frame(self, packed: bytes) -> None:
        """Send a frame now, or keep it in place of an older one until the tab is ready."""
        self._frame = packed
        self._send_frame()

    def offer(self, key: str, packed: bytes) -> None:
        """Send a message, in place of any unsent one with the same key."""
        self._unsent[key] = packed
        self._flush()

    def _send_frame(self) -> None:
        if self._frame is not None and self.ready:
            self._in_flight += 1
            frame, self._frame = self._frame, None
            self.offer(f"frame {self._in_flight}", frame)

    def _flush(self) -> None:
        while self._unsent and not self._writing:
            packed = self._unsent.pop(next(iter(self._unsent)))
            try:
                written = self.write_message(packed, binary=True)
            except WebSocketClosedError:
                self._unsent.clear()
                return
            self._writing = True
            written.add_done_callback(self._after_write)

    def _after_write(self, written: Any) -> None:
        self._writing = False
        if not written.cancelled() and written.exception() is None:
            self._flush()
