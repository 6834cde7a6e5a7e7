"""A page without a browser: it fetches the same files, and says the same on the same websockets."""

import asyncio
import contextlib
import gzip
import json
import re
import time
import uuid
from collections.abc import Callable
from typing import Any
from urllib.parse import urljoin, urlsplit

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketClientConnection, WebSocketClosedError, websocket_connect

from app.runs.wire import header

_LATER = ("lib/bokeh-widgets.min.js", "lib/panel.min.js")  # what widgets.js loads


def _merged(old: Any, changes: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(changes, dict)):
        return changes
    return old | {key: _merged(old.get(key), value) for key, value in changes.items()}


class Client:
    """One visitor or follower."""

    def __init__(self, url: str, cached: bool = False) -> None:
        """A page that has its files `cached` does not fetch them."""
        self.frames = self.bytes = 0
        self.frame_at = 0.0
        self.acknowledges = True
        self.status: dict[str, Any] = {}  # of the newest frame
        self.messages: list[dict[str, Any]] = []  # all but frames
        self.kept: dict[str, Any] = {}
        self.key, self.resumed = "", False
        self._url, self._cached, self._load = url, cached, uuid.uuid4().hex
        self._sockets: list[WebSocketClientConnection] = []
        self._tasks: list[asyncio.Future[None]] = []
        self._forms: dict[str, str] = {}  # the id of each form's model
        self._inputs = 0
        self._news = asyncio.Event()

    async def open(self) -> "Client":
        """Fetch the page and its files, and connect."""
        answer = await self._fetch(self._url)
        self._url, page = answer.effective_url, answer.body
        text = (gzip.decompress(page) if page[:2] == b"\x1f\x8b" else page).decode()
        self._settings = json.loads(re.findall(r'id="settings">(.*?)</script>', text)[0])
        self._root = urljoin(self._url, re.findall(r'data-root="(.*?)"', text)[0])
        names = dict.fromkeys(re.findall(r'(?:src|href)="([./]*lab/.*?)"', text))
        await self._fetch_files([urljoin(self._url, name) for name in names])
        return await self.connect()

    async def connect(self) -> "Client":
        """Open the channel, and then the widgets' session, as a page does after each drop too."""
        self._channel = await self._open_socket(urljoin(self._root, "lab/stream"))
        self.messages = []
        self._tasks.append(asyncio.ensure_future(self._read(self._channel)))
        hello = {"key": self.key, "load": self._load, "edition": self._settings["edition"]}
        self.say(json.dumps(hello | {"query": urlsplit(self._url).query, "kept": self.kept}))
        answer = await self.message("welcome", "refused")
        if answer["kind"] == "refused":
            self.close()
            raise ConnectionRefusedError(answer["text"])
        self.key, self.resumed = answer["key"], answer["resumed"]
        if not self._settings["following"]:
            web = f"{self._root}lab/web/{self._settings['edition']}/"
            await self._fetch_files([web + name for name in _LATER])
            await self._open_widgets()
        self._cached = True
        return self

    def close(self, code: int | None = 1000) -> None:
        """Close the tab, or with no code lose the connection."""
        while self._sockets:
            self._sockets.pop().close(code)

    def say(self, text: str) -> None:
        """Send a word on the page's channel."""
        with contextlib.suppress(WebSocketClosedError):
            self._channel.write_message(text).add_done_callback(lambda sent: sent.exception())

    def command(self, action: str, **values: Any) -> None:
        """Send a command on the page's channel."""
        self.say(json.dumps({"do": action, **values}))

    def use(self, form: str, control: str, value: Any = None) -> None:
        """Work a control as a browser does."""
        self._inputs += 1
        self._raise(
            "data_event", model={"id": self._forms[form]}, data=[self._inputs, control, value]
        )

    async def press_play_or_pause(self) -> float:
        """Click the button, and return the seconds until a frame shows it."""
        playing, began = self.status["playing"], time.perf_counter()
        self.use("transport", "play")
        await self.until(lambda: self.status["playing"] != playing)
        return time.perf_counter() - began

    async def next_frame(self) -> None:
        """Wait for one."""
        seen = self.frames
        await self.until(lambda: self.frames > seen)

    async def message(self, *kinds: str) -> dict[str, Any]:
        """Wait for a message of one of these kinds, and return the last."""
        return await self.until(
            lambda: next((said for said in self.messages[::-1] if said["kind"] in kinds), None)
        )

    async def until(self, condition: Callable[[], Any], seconds: float = 120) -> Any:
        """Wait for a message to make a condition true."""
        async with asyncio.timeout(seconds):
            while not (outcome := condition()):
                self._news.clear()
                await self._news.wait()
        return outcome

    async def _fetch(self, url: str) -> Any:
        return await AsyncHTTPClient().fetch(
            url,
            headers={"Accept-Encoding": "gzip"},
            decompress_response=False,
            connect_timeout=120,
            request_timeout=120,
        )

    async def _fetch_files(self, urls: list[str]) -> None:
        """Over a connection that stays open, as a browser's does."""
        if self._cached:
            return
        server = urlsplit(self._url)
        secure = server.scheme == "https"
        port = server.port or (443 if secure else 80)
        reader, writer = await asyncio.open_connection(server.hostname, port, ssl=secure or None)
        with contextlib.closing(writer):
            for url in urls:
                path = url.split(server.netloc, 1)[1]
                ask = (
                    f"GET {path} HTTP/1.1\r\nHost: {server.netloc}\r\nAccept-Encoding: gzip\r\n\r\n"
                )
                writer.write(ask.encode())
                head = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
                if " 200 " not in head.split("\r\n")[0]:
                    raise ConnectionError(f"{url}: {head.splitlines()[0]}")
                await reader.readexactly(int(re.findall(r"content-length: (\d+)", head)[0]))

    async def _open_socket(self, url: str, **options: Any) -> WebSocketClientConnection:
        address = url.replace("http", "ws", 1)
        self._sockets.append(await websocket_connect(address, connect_timeout=120, **options))
        return self._sockets[-1]

    async def _open_widgets(self) -> None:
        self.say("widgets")
        token = (await self.message("widgets"))["token"]
        address = self._url.split("?")[0].rstrip("/") + "/ws"
        self._bokeh = await self._open_socket(address, subprotocols=["bokeh", token])
        await self._bokeh.read_message()  # its greeting
        self._to_bokeh("PULL-DOC-REQ", {})
        while '"roots"' not in (text := str(await self._bokeh.read_message())):
            if text == "None":
                raise ConnectionError("Bokeh closed the connection.")
        roots = json.loads(text)["doc"]["roots"]
        self._forms = {root["attributes"]["name"]: root["id"] for root in roots}
        self._raise("document_ready")
        self._tasks.append(asyncio.ensure_future(self._drain(self._bokeh)))

    def _raise(self, name: str, **values: Any) -> None:
        entries = {"type": "map", "entries": [*values.items()]}
        event = {"type": "event", "name": name, "values": entries}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._to_bokeh("PATCH-DOC", {"events": [sent]})

    def _to_bokeh(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self._bokeh.write_message(json.dumps(part))

    async def _drain(self, socket: WebSocketClientConnection) -> None:
        while await socket.read_message() is not None:
            pass

    async def _read(self, socket: WebSocketClientConnection) -> None:
        while isinstance(packed := await socket.read_message(), bytes):
            message = header(packed)
            self.bytes += len(packed)
            if message["kind"] == "frame":
                old = {} if message["whole"] else self.status
                self.status = _merged(old, message["changes"].get("status", {}))
                self.kept["shown"] = {name: self.status[name] for name in ("run", "time")}
                self.frames, self.frame_at = self.frames + 1, time.perf_counter()
                if self.acknowledges:
                    self.say("got")
            elif message["kind"] == "keep":
                self.kept[message["part"]] = json.loads(message["text"])
            else:
                self.messages.append(message)
            self._news.set()
