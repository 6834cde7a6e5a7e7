"""A page without a browser: it opens the same two websockets and says the same things."""

import asyncio
import contextlib
import json
import re
import time
import uuid
from collections.abc import Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketClientConnection, WebSocketClosedError, websocket_connect

from app.server.wire import header


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    """Every dict within a JSON value."""
    if isinstance(value, dict):
        yield value
    for item in (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        yield from _objects(item)


class Client:
    """One visitor or follower of a server on this machine."""

    def __init__(self, port: int, query: str = "") -> None:
        self.frames = self.bytes = 0
        self.acknowledges = True
        self.messages: list[dict[str, Any]] = []  # all but frames
        self._address, self._query = f"127.0.0.1:{port}", query
        self._frame = b""
        self._widgets: list[str] = []
        self._sockets: list[WebSocketClientConnection] = []

    @property
    def status(self) -> dict[str, Any]:
        """The status in the newest frame."""
        return header(self._frame)["status"] if self._frame else {}

    async def open(self) -> "Client":
        """Fetch the page, pull its Bokeh document, and start taking frames."""
        answer = await AsyncHTTPClient().fetch(
            f"http://{self._address}/{self._query}", request_timeout=120
        )
        page = answer.body.decode()
        guest, token = (re.findall(f'"{key}": ?"([^"]+)"', page)[0] for key in ("guest", "token"))
        self._channel = await websocket_connect(f"ws://{self._address}/lab/stream?guest={guest}")
        self._reading = asyncio.ensure_future(self._read())
        self._bokeh = await websocket_connect(
            f"ws://{self._address}/ws", subprotocols=["bokeh", token]
        )
        self._sockets = [self._channel, self._bokeh]
        await self._bokeh.read_message()  # its greeting
        self._to_bokeh("PULL-DOC-REQ", {})
        while '"roots"' not in (text := str(await self._bokeh.read_message())):
            assert text != "None", "Bokeh closed the connection"
        models = [item for item in _objects(json.loads(text)) if "attributes" in item]
        self._widgets = [
            model["id"]
            for model in models
            if isinstance(data := model["attributes"].get("data"), dict)
            and data.get("attributes", {}).get("label") in ("Pause", "Play")
        ]
        self._raise("document_ready")
        self.say("widgets")
        self._draining = asyncio.ensure_future(self._drain())
        return self

    def close(self) -> None:
        """Close the tab."""
        for socket in self._sockets:
            socket.close()

    def say(self, text: str) -> None:
        """Send a word on the page's channel."""
        with contextlib.suppress(WebSocketClosedError):
            self._channel.write_message(text).add_done_callback(lambda sent: sent.exception())

    def command(self, action: str, **values: Any) -> None:
        """Send a command on the page's channel."""
        self.say(json.dumps({"do": action, **values}))

    async def press_play_or_pause(self) -> float:
        """Click the button as a browser does, and return the seconds until a frame shows it."""
        playing, began = self.status["playing"], time.perf_counter()
        self._raise("dom_event", model={"id": self._widgets[0]}, node="click", data={"type": "map"})
        await self.until(lambda: self.status["playing"] != playing)
        return time.perf_counter() - began

    async def until(self, condition: Any, seconds: float = 90) -> None:
        """Wait for a condition."""
        async with asyncio.timeout(seconds):
            while not condition():
                await asyncio.sleep(0.005)

    def _raise(self, name: str, **values: Any) -> None:
        event = {
            "type": "event",
            "name": name,
            "values": {"type": "map", "entries": [*values.items()]},
        }
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._to_bokeh("PATCH-DOC", {"events": [sent]})

    def _to_bokeh(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self._bokeh.write_message(json.dumps(part))

    async def _drain(self) -> None:
        while await self._bokeh.read_message() is not None:
            pass

    async def _read(self) -> None:
        while isinstance(packed := await self._channel.read_message(), bytes):
            if packed.startswith(b'{"kind":"frame"', 4):
                self._frame, self.frames, self.bytes = packed, self.frames + 1, len(packed)
                if self.acknowledges:
                    self.say("painted")
            else:
                self.messages.append(header(packed))
