"""One visitor: the first frame, the frame rate, the answer to a slider, and a first sweep."""

import statistics
import time

import numpy as np
from playwright.sync_api import Page

from .report import show
from .rig import Rig, frame_rate, rig

# From the mouse event to the animation frame after the one that painted the new value.
_WATCH = """() => {
    const before = ratchetLab.parameters.d2
    window.delay = new Promise(resolve => addEventListener("mousemove", event => {
        const look = () => ratchetLab.parameters.d2 == before
            ? requestAnimationFrame(look)
            : resolve(performance.now() - event.timeStamp)
        look()
    }, {once: true, capture: true}))
}"""


def _slider_delays(page: Page) -> list[float]:
    thumb = page.get_by_role("slider", name="Energy conversion").locator("..")
    box = thumb.bounding_box()
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    delays = []
    for trial in range(100):
        page.evaluate(_WATCH)
        page.mouse.move(x + 10 * (1 + trial % 8), y)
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


def _frames(running: Rig, query: str, target: float) -> None:
    page = running.open(query)
    sizes: list[int] = []
    page.wait_for_timeout(3000)
    rate = statistics.median(frame_rate(page, 2) for _ in range(5))
    show(f"painted frames/s, {query}", rate, at_least=target)
    show(
        "  slider to painted frame, ms, 95th percentile",
        float(np.percentile(_slider_delays(page), 95)),
        at_most=150,
    )
    page.on(
        "websocket", lambda socket: socket.on("framereceived", lambda data: sizes.append(len(data)))
    )
    page.reload()
    page.wait_for_function("window.ratchetLab?.frames > 100")
    show("  bytes a frame, early in a run", statistics.median(sizes[-20:]))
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
    show("  painted frames/s while it sharpens", frame_rate(page, 2))
    page.close()


if __name__ == "__main__":
    with rig() as lab:
        _opening(lab)
        _frames(lab, "?particles=10000", 30)
        _frames(lab, "?particles=1000000", 20)
        _frames(lab, "?speed=max", 30)
        _first_curve(lab)
