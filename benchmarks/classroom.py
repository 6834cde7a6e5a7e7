"""A class on one server: its own ensembles, a room, and tabs that come and go.

The server, the clients and one real browser all share this machine's cores.
"""

import asyncio
import statistics
import threading
import time
from collections.abc import Coroutine
from typing import Any, TypeVar

from app.runs.rooms import room_code

from .client import Client
from .report import show
from .rig import Rig, frame_rate, rig

T = TypeVar("T")
_SECRET = "the benchmark's own room"
_SECONDS = 15
_loop = asyncio.new_event_loop()


def _wait(coroutine: Coroutine[Any, Any, T]) -> T:
    return asyncio.run_coroutine_threadsafe(coroutine, _loop).result(300)


async def _join(port: int, count: int, query: str) -> list[Client]:
    clients = await asyncio.gather(
        *(Client(f"http://127.0.0.1:{port}/{query}").open() for _ in range(count))
    )
    return clients


async def _leave(clients: list[Client]) -> None:
    for client in clients:
        client.close()


def _crowd(running: Rig, label: str, count: int, query: str) -> list[Client]:
    """`count` pages, of which one is real."""
    began = time.perf_counter()
    clients = _wait(_join(running.port, count - 1, query))
    show(f"{label}: seconds for all to arrive at once", time.perf_counter() - began)
    page = running.open(query)
    page.wait_for_timeout(5000)
    before, began = (
        [(client.frames, client.status["time"]) for client in clients],
        time.perf_counter(),
    )
    painted = frame_rate(page, _SECONDS)
    seconds = time.perf_counter() - began
    frames = [
        (client.frames - old) / seconds for client, (old, _) in zip(clients, before, strict=True)
    ]
    speeds = [
        (client.status["time"] - old) / seconds
        for client, (_, old) in zip(clients, before, strict=True)
    ]
    show("  frames/s, the slowest client", min(frames), at_least=10)
    show("  frames/s painted in the real browser", painted, at_least=10)
    show("  simulated time a second, the slowest", min(speeds))
    show("  simulated time a second, the fastest", max(speeds))
    show("  kB/s to one page", statistics.median(frames) * clients[0].bytes / 1000)
    if "room" not in query:
        delays = [_wait(client.press_play_or_pause()) for client in clients for _ in range(2)]
        show("  ms for Pause to act, the slowest", 1000 * max(delays[::2]), at_most=500)
    show("  server memory, MB", running.megabytes, at_most=1500)
    page.close()
    return clients


def _room(running: Rig) -> None:
    teacher = _wait(_join(running.port, 1, ""))
    _loop.call_soon_threadsafe(lambda: teacher[0].command("present", secret=_SECRET))
    _wait(_leave(teacher + _crowd(running, "100 followers", 100, f"?room={room_code(_SECRET)}")))


def _come_and_go(running: Rig) -> None:
    for hundreds in (1, 2, 3):
        for _ in range(10):
            _wait(_leave(_wait(_join(running.port, 10, ""))))
        time.sleep(80)  # Bokeh keeps a session for a minute after its tab has closed
        running.settle()
        show(f"after {hundreds}00 tabs: server memory, MB", running.megabytes)
    show("  processor, %", running.server.cpu_percent(interval=5))
    show("  threads", running.server.num_threads())


if __name__ == "__main__":
    threading.Thread(target=_loop.run_forever, daemon=True).start()
    with rig() as lab:
        show("idle: server memory, MB", lab.megabytes)
        show("  threads", lab.server.num_threads())
        _wait(_leave(_crowd(lab, "30 visitors", 30, "")))
        _wait(_leave(_crowd(lab, "30 visitors at the fastest speed", 30, "?speed=max")))
        _room(lab)
        _come_and_go(lab)
