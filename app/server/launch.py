"""Starts and stops the server for `ratchet-lab serve`."""

import argparse
import asyncio
import ipaddress
import logging
import re
import signal
import socket
import threading
import warnings
import webbrowser

import psutil
from bokeh.application import Application as BokehApplication
from bokeh.application.handlers import FunctionHandler
from panel.io.application import Application
from panel.io.server import Server

from simulation import InputError
from simulation.language.errors import quoted

from ..page import open_page
from .hub import Hub
from .routes import attach


def _network_addresses() -> list[str]:
    """This machine's IPv4 addresses that others could reach, the likeliest first."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (
            name.startswith(("docker", "br-", "virbr", "vEthernet", "vmnet", "utun")),
            ipaddress.ip_address(entry.address),
        )
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    return [str(ip) for _, ip in sorted(found) if not (ip.is_loopback or ip.is_link_local)]


async def _serve(port: int, options: argparse.Namespace) -> None:
    prefix = f"/{options.prefix.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w-]+)*", prefix, re.ASCII):
        raise InputError(
            f"--prefix {quoted(options.prefix)} is not a plain path. "
            "Allowed: letters, digits, - and /."
        )
    address = "0.0.0.0" if options.lan else options.listen
    application: BokehApplication = Application(FunctionHandler(open_page))
    hub = Hub(vars(options), asyncio.get_running_loop())
    try:
        server = Server(
            {"/": application},
            address=address,
            port=port,
            prefix=prefix,
            check_unused_sessions_milliseconds=3000,
            unused_session_lifetime_milliseconds=60_000,  # a page may take that long to load
            session_token_expiration=3600,
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {quoted(address)}, port {port}: {error.strerror}. "
            "Choose another with --port."
        ) from None
    attach(server._tornado, hub)
    server.start()

    host = "localhost" if address in ("127.0.0.1", "0.0.0.0", "::") else address
    url = f"http://{f'[{host}]' if ':' in host else host}:{server.port}{prefix}/"
    print(f"Ratchet Lab is at {url} (Ctrl-C stops it)", flush=True)
    if options.lan:
        others = _network_addresses()
        hub.shared_host = others[0] if others else ""
        for other in others:
            print(f"Give out this address: http://{other}:{server.port}{prefix}/", flush=True)
        if not others:
            print("This machine has no network address to give out.", flush=True)
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    await stop.wait()
    server.unlisten()
    for guest in list(hub.guests.values()):
        hub.dismiss(guest)
    await asyncio.sleep(0.1)  # for the closing handshakes


def serve(port: int, options: argparse.Namespace) -> None:
    """Serve until SIGINT or SIGTERM."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    # Both are routine: a tab closed while a message was on its way, and a widget sent back.
    logging.getLogger("bokeh.server.views.ws").addFilter(
        lambda record: "connection was closed" not in record.getMessage()
    )
    warnings.filterwarnings("ignore", "reference already known")
    asyncio.run(_serve(port, options))
