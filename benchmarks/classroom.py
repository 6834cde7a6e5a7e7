"""A class on one server: its own ensembles, a room, exports, and tabs that come and go.

The server, the clients and one real browser all share this machine's cores.
"""

import asyncio
import itertools
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from app.runs.rooms import room_code

from .client import Client
from .report import show
from .rig import Rig, rates, rig

_SECRET = "the benchmark's own room"


def _crowd(running: Rig, query: str = "") -> None:
    """A hundred pages, of which one is real."""
    with running.crowd(99, seconds=22, query=query):
        page = running.open(query)
        page.wait_for_timeout(4000)
        found = rates(page, 10)
        show("  painted frames/s in the real browser", found.frames, at_least=20)
        show("  simulated time a second there", found.time, at_least=8)
        show("  server memory, MB", running.megabytes, at_most=1500)
    page.close()


def _room(running: Rig) -> None:
    teacher = running.open(f"#present={_SECRET}")
    teacher.evaluate("document.getElementById('live').hidden = true")  # spare the processor
    _crowd(running, f"?room={room_code(_SECRET)}")
    teacher.close()


async def _exports(url: str) -> None:
    teacher = await Client(url, cached=True).open()
    teacher.command("present", secret=_SECRET)
    room = f"{url}?room={room_code(_SECRET)}"
    students = await asyncio.gather(*(Client(room, cached=True).open() for _ in range(30)))
    await asyncio.sleep(2)
    for student in students:
        student.command("csv", place="phase")
    saved = asyncio.gather(*(student.message("download") for student in students))
    arrivals = [time.perf_counter()]
    while not saved.done():
        await teacher.next_frame()
        arrivals.append(time.perf_counter())
    show("  seconds until 30 followers have a CSV each", arrivals[-1] - arrivals[0])
    gap = max(later - earlier for earlier, later in itertools.pairwise(arrivals))
    show("  ms between the presenter's snapshots meanwhile, the most", 1000 * gap, at_most=500)
    for client in (teacher, *students):
        client.close()


async def _tabs(url: str) -> None:
    for _ in range(20):
        for client in await asyncio.gather(*(Client(url, cached=True).open() for _ in range(10))):
            client.close()


def _come_and_go(running: Rig) -> None:
    """The last 150 tabs still wait for their browsers."""
    for hundreds in (2, 4, 6):
        ThreadPoolExecutor(1).submit(asyncio.run, _tabs(running.url)).result()
        time.sleep(40)  # Bokeh keeps a session for a while after its tab has closed
        running.settle()
        show(f"  after {hundreds}00 tabs: server memory, MB", running.megabytes)
    show("  processor, %", running.server.cpu_percent(interval=5))
    show("  threads", running.server.num_threads())


if __name__ == "__main__":
    parts = {
        "visitors": _crowd,
        "followers": _room,
        "exports": lambda lab: (
            ThreadPoolExecutor(1).submit(asyncio.run, _exports(lab.url)).result()
        ),
        "tabs": _come_and_go,
    }
    with rig() as lab:
        show("idle: server memory, MB", lab.megabytes)
        for name in sys.argv[1:] or parts:
            print(f"{name}:", flush=True)
            parts[name](lab)
