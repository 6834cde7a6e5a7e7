"""One real browser behind 1 Mbit/s and a round trip of 100 ms: alone, and in a class of 100."""

import sys
import time

from playwright.sync_api import Page

from .relay import Relay
from .report import show
from .rig import Rig, rates, rig

_CUT = 45  # seconds


def _weight(running: Rig) -> None:
    """With the run paused, so that frames do not count."""
    with Relay(running.port) as relay:
        page = running.new_page()
        for visit, target in (("an empty cache", 1300), ("a second visit", 100)):
            before = relay.down.bytes
            page.goto(relay.url + "?paused=1")
            page.get_by_role("button", name="Play").wait_for()
            page.wait_for_timeout(1000)
            show(f"kB on the wire, {visit}", (relay.down.bytes - before) / 1000, at_most=target)
            page.goto("about:blank")
        page.close()


def _visit(running: Rig, relay: Relay) -> Page:
    page = running.open(url=relay.url)
    show("  seconds to the first moving picture", _age(page), at_most=7)
    page.get_by_role("button", name="Pause").wait_for()
    show("  seconds to usable controls", _age(page), at_most=15)
    page.wait_for_timeout(2000)
    return page


def _age(page: Page) -> float:
    return page.evaluate("performance.now()") / 1000


def _running(page: Page, relay: Relay, frames: float, speed: float) -> None:
    before, began = relay.down.bytes, time.perf_counter()
    found = rates(page, 10)
    show("  painted frames/s", found.frames, at_least=frames)
    show("  snapshots/s", found.received)
    show("  simulated time a second, of 10 asked", found.time, at_least=speed)
    traffic = (relay.down.bytes - before) / (time.perf_counter() - began)
    show("  kB/s", traffic / 1000, at_most=50)


def _cut(page: Page, relay: Relay) -> None:
    relay.cut(silently=True)
    began = time.perf_counter()
    page.locator("#offline").wait_for()
    show("  seconds for the page to notice a silent cut", time.perf_counter() - began)
    left_at, age = page.evaluate("ratchetLab.time"), _age(page)
    page.wait_for_timeout(1000 * (_CUT - (time.perf_counter() - began)))
    relay.mend()
    began = time.perf_counter()
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Play").wait_for()
    show("  seconds from the end of that cut to a working Pause", time.perf_counter() - began)
    assert _age(page) > age, "The page was reloaded."
    show("  simulated time gained over the cut", page.evaluate("ratchetLab.time") - left_at, 0)


def _alone(running: Rig) -> None:
    _weight(running)
    print("Alone behind the relay:")
    with Relay(running.port, megabits=1, round_trip=0.1) as relay:
        page = _visit(running, relay)
        _running(page, relay, frames=24, speed=9.5)
        page.close()


def _in_class(running: Rig) -> None:
    print("Behind the relay, beside 99 other visitors:")
    with running.crowd(99, seconds=90), Relay(running.port, megabits=1, round_trip=0.1) as relay:
        page = _visit(running, relay)
        _running(page, relay, frames=20, speed=8)
        _cut(page, relay)
        page.close()


if __name__ == "__main__":
    parts = {"alone": _alone, "class": _in_class}
    with rig() as lab:
        for name in sys.argv[1:] or parts:
            parts[name](lab)
