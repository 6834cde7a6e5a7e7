"""A server on loopback, and a headless Chromium without a graphics card."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser, Page, Playwright, sync_playwright


class Rig(NamedTuple):
    """The two, running."""

    server: psutil.Process
    port: int
    browser: Browser

    @property
    def url(self) -> str:
        """The server's address."""
        return f"http://127.0.0.1:{self.port}/"

    def new_page(self) -> Page:
        """A blank page with an empty cache."""
        page = self.browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        return page

    def open(self, query: str = "", url: str = "") -> Page:
        """A page with an empty cache, once it moves."""
        page = self.new_page()
        page.goto((url or self.url) + query, wait_until="commit")
        page.wait_for_function("window.ratchetLab?.frames > 1 && ratchetLab.time > 0", polling=20)
        return page

    @contextmanager
    def crowd(self, visitors: int, seconds: float, query: str = "") -> Iterator[None]:
        """Other pages, from when they have all arrived."""
        command = [sys.executable, "-m", "benchmarks.crowd", self.url + query]
        command += ["--visitors", str(visitors), "--seconds", str(seconds)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as crowd:
            assert crowd.stdout
            print(crowd.stdout.readline(), end="", flush=True)
            yield
            print(crowd.stdout.read(), end="", flush=True)

    @property
    def megabytes(self) -> float:
        """The server's resident memory."""
        return self.server.memory_info().rss / 1e6

    def settle(self) -> None:
        """Wait for the server to fall idle, as it does once it is warm."""
        for _ in range(120):
            if self.server.cpu_percent(interval=1.5) < 3:
                return


class Rates(NamedTuple):
    """How fast the counters of `window.ratchetLab` grow in a second."""

    frames: float
    received: float
    time: float


def rates(page: Page, seconds: float) -> Rates:
    """Watch a page for so long."""
    count = "[ratchetLab.frames, ratchetLab.received, ratchetLab.time, performance.now() / 1000]"
    before = page.evaluate(count)
    page.wait_for_timeout(seconds * 1000)
    *gains, span = (now - then for now, then in zip(page.evaluate(count), before, strict=True))
    return Rates(*(gain / span for gain in gains))


def chromium(playwright: Playwright) -> Browser:
    """The one named in CHROMIUM, or the system's, or Playwright's."""
    path = (
        os.environ.get("CHROMIUM")
        or shutil.which("chromium-headless-shell")
        or shutil.which("chromium")
    )
    return playwright.chromium.launch(
        executable_path=path, args=["--disable-gpu", "--disable-quic"]
    )


@contextmanager
def rig() -> Iterator[Rig]:
    """Start both, with the server warm."""
    command = [
        sys.executable,
        "-c",
        "from app.cli import main; main()",
        "--no-browser",
        "--port",
        "0",
    ]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout
            port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
            running = Rig(psutil.Process(server.pid), port, chromium(playwright))
            running.open().close()
            running.settle()
            yield running
        finally:
            server.terminate()
