"""One visitor: the first frame, the frame rate, the answer to a slider, and a first sweep."""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from playwright.sync_api import Page

from .report import show
from .rig import Rig, rates, rig

# From the mouse event to the animation frame after the one that painted the new value.
_WATCH = """() => {
    const before = ratchetLab.parameters.d2
    window.delay = new Promise((resolve, reject) => addEventListener("mousemove", event => {
        setTimeout(reject, 10000, "The move did not change d2.")
        const look = () => ratchetLab.parameters.d2 == before
            ? requestAnimationFrame(look)
            : resolve(performance.now() - event.timeStamp)
        look()
    }, {once: true, capture: true}))
}"""


def _slider_delays(page: Page) -> list[float]:
    box = page.get_by_role("slider", name="Energy conversion").bounding_box()
    assert box
    x, y = box["x"] + 0.35 * box["width"], box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.wait_for_timeout(500)
    delays = []
    for trial in range(100):
        page.evaluate(_WATCH)
        page.mouse.move(x + 12 * (2 + trial % 7), y)
        delays.append(page.evaluate("delay"))
        page.wait_for_timeout(trial * 7 % 40)
    page.mouse.up()
    return delays


def _opening(running: Rig) -> None:
    moving, usable = [], []
    for _ in range(5):
        page = running.open()
        moving.append(page.evaluate("performance.now()") / 1000)
        page.get_by_role("button", name="Pause").wait_for()
        usable.append(page.evaluate("performance.now()") / 1000)
        page.close()
    show("seconds from opening to the first moving frame", statistics.median(moving), at_most=2.5)
    show("  and to the controls", statistics.median(usable))


def _frames(running: Rig, query: str) -> None:
    page = running.open(query)
    page.wait_for_timeout(2000)
    rate = statistics.median(rates(page, 2).frames for _ in range(3))
    show(f"painted frames/s, {query}", rate, at_least=30)
    show(
        "  slider to painted frame, ms, 95th percentile",
        float(np.percentile(_slider_delays(page), 95)),
        at_most=150,
    )
    page.close()


def _first_curve(running: Rig) -> None:
    page = running.open()
    page.get_by_role("button", name="Sweep").click()
    page.get_by_role("button", name="Run sweep").click()
    began = time.perf_counter()
    page.locator("[data-place=sweep] h2").get_by_text("Current").wait_for()
    page.wait_for_function(
        "/Pass [23]|Done/.test(document.getElementById('sweep-status').textContent)"
    )
    show("seconds to a sweep's first whole curve", time.perf_counter() - began, at_most=3)
    show("  painted frames/s while it sharpens", rates(page, 2).frames)
    page.close()


if __name__ == "__main__":
    parts: dict[str, Callable[[Rig], None]] = {
        "opening": _opening,
        "usual": partial(_frames, query="?particles=10000"),
        "million": partial(_frames, query="?particles=1000000"),
        "fastest": partial(_frames, query="?speed=max"),
        "plane": partial(_frames, query="?preset=plane-playground"),
        "sweep": _first_curve,
    }
    with rig() as lab:
        for name in sys.argv[1:] or parts:
            parts[name](lab)
