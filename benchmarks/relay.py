"""A poor wireless network on loopback: a relay that throttles, delays, counts and cuts."""

import asyncio
import contextlib
import math
import threading
from typing import Self

_PACKET = 4096  # bytes


class _Way:
    """One direction of the link, which all connections share."""

    def __init__(self, bits_per_second: float) -> None:
        self.bytes = 0
        self._rate, self._free_at = bits_per_second / 8, 0.0

    async def carry(self, size: int) -> None:
        now = asyncio.get_running_loop().time()
        self._free_at = max(self._free_at, now - 0.01) + size / self._rate
        await asyncio.sleep(self._free_at - now)
        self.bytes += size


class Relay:
    """Listens on `port`, and passes everything on to a port of this machine."""

    def __init__(self, target: int, megabits: float = math.inf, round_trip: float = 0.0) -> None:
        self.down, self.up = _Way(megabits * 1e6), _Way(megabits * 1e6)
        self._target, self._delay = target, round_trip / 2
        self._cut = False
        self._era = 0  # a connection of an earlier one is dead, and neither end is told
        self._writers: set[asyncio.StreamWriter] = set()
        self._listening = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        self._listening.wait()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    @property
    def url(self) -> str:
        """The address for a browser."""
        return f"http://127.0.0.1:{self.port}/"

    def cut(self, silently: bool) -> None:
        """Lose every connection, with or without a word to its ends, and refuse new ones."""
        self._cut = True
        self._era += 1
        if not silently:
            self._loop.call_soon_threadsafe(self._abort)

    def mend(self) -> None:
        """Take new connections again."""
        self._cut = False

    def _abort(self) -> None:
        while self._writers:
            self._writers.pop().transport.abort()

    async def _serve(self) -> None:
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        server = await asyncio.start_server(self._connect, "127.0.0.1", 0)
        self.port = server.sockets[0].getsockname()[1]
        self._listening.set()
        await self._stop.wait()
        server.close()
        self._abort()

    async def _connect(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError, asyncio.CancelledError):
            await asyncio.sleep(2 * self._delay)  # TCP's handshake
            if not self._cut:
                answers, onward = await asyncio.open_connection("127.0.0.1", self._target)
                self._writers |= {writer, onward}
                await asyncio.gather(
                    self._pass(reader, onward, self.up), self._pass(answers, writer, self.down)
                )
                return
        writer.transport.abort()

    async def _pass(
        self, reader: asyncio.StreamReader, to: asyncio.StreamWriter, way: _Way
    ) -> None:
        era = self._era

        def arrive(data: bytes) -> None:
            if era == self._era and not to.is_closing():
                to.write(data) if data else to.close()

        arrives_at = 0.0
        with contextlib.suppress(OSError):
            while data := await reader.read(_PACKET):
                await way.carry(len(data))
                arrives_at = max(self._loop.time() + self._delay, arrives_at + 1e-6)  # in order
                self._loop.call_at(arrives_at, arrive, data)
        self._loop.call_later(self._delay + 0.001, arrive, b"")
