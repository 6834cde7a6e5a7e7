"""Holds many pages open on a server of yours, as a class would, and says how they fared.

python -m benchmarks.crowd URL --visitors N --seconds S
"""

import argparse
import asyncio
import statistics
import sys
import time

from tornado.httpclient import AsyncHTTPClient

from .client import Client
from .report import show

_SETTLE = 3.0  # seconds after the last arrival, at most, before rates are taken
_PAUSES = 10


async def _arrive(client: Client) -> Client:
    await client.open()
    await client.until(lambda: client.frames > 0)
    return client


def _counts(client: Client) -> tuple[float, ...]:
    """Frames, simulated time and bytes so far, and when the last frame came."""
    return client.frames, client.status["time"], client.bytes, client.frame_at


async def hold(url: str, visitors: int, seconds: float) -> bool:
    """Open the pages all at once, and keep them for so long. Returns whether all got in."""
    AsyncHTTPClient.configure(None, max_clients=visitors)
    began = time.perf_counter()
    outcomes = await asyncio.gather(
        *(_arrive(Client(url)) for _ in range(visitors)), return_exceptions=True
    )
    clients = [outcome for outcome in outcomes if isinstance(outcome, Client)]
    for failure in {repr(outcome) for outcome in outcomes if not isinstance(outcome, Client)}:
        print(f"A page did not get in: {failure}", file=sys.stderr)
    show(f"seconds for {len(clients)} pages to arrive", time.perf_counter() - began, at_most=15)
    if not clients:
        return False
    await asyncio.sleep(settle := min(_SETTLE, seconds / 4))
    before = [_counts(client) for client in clients]
    await asyncio.sleep(seconds - settle)
    rates = []
    for client, old in zip(clients, before, strict=True):
        *gains, span = (now - then for now, then in zip(_counts(client), old, strict=True))
        rates.append([gain / (span or 1) for gain in gains])
    frames, speeds, traffic = zip(*rates, strict=True)
    show("  snapshots/s, the slowest page", min(frames))
    show("  simulated time a second, the slowest page", min(speeds), at_least=8)
    show("  simulated time a second, the median", statistics.median(speeds))
    show("  kB/s to one page, the most", max(traffic) / 1000, at_most=50)
    if "room=" not in url:
        delays = [await client.press_play_or_pause() for client in clients[:_PAUSES]]
        show("  ms for Pause to act, the slowest of ten", 1000 * max(delays), at_most=500)
    for client in clients:
        client.close()
    await asyncio.sleep(0.2)  # for the closing handshakes
    return len(clients) == visitors


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", help="the page's address, with a query if you like")
    parser.add_argument("--visitors", type=int, default=100, metavar="N")
    parser.add_argument("--seconds", type=float, default=30, metavar="S")
    options = parser.parse_args()
    if options.visitors < 1 or not 0 < options.seconds < float("inf"):
        parser.error("--visitors and --seconds must be positive.")
    sys.exit(not asyncio.run(hold(options.url, options.visitors, options.seconds)))
