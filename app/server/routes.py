"""The routes beside the page. All are under `lab/`, and the page names them relatively."""

import asyncio
import functools
import gc
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any

from bokeh.server.tornado import BokehTornado
from bokeh.server.views.ws import WSHandler
from tornado.web import HTTPError, RequestHandler, StaticFileHandler
from tornado.websocket import WebSocketHandler

from simulation.formats.assets import ASSETS
from simulation.models import MODELS

from ..views.blueprints import DECLARED, LIVE, blueprint
from .channel import Channel
from .hub import Hub
from .stream import warm_up

_TYPES = {"svg": "image/svg+xml", "png": "image/png", "csv": "text/csv; charset=utf-8"}
_hubs: weakref.WeakKeyDictionary[BokehTornado, Hub] = weakref.WeakKeyDictionary()


class _Web(StaticFileHandler):
    def get_content_type(self) -> str:
        # Windows' registry can map .js to text/plain, which browsers refuse for a module.
        return "text/javascript" if self.path.endswith(".js") else super().get_content_type()

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")  # revalidate, so that an upgrade is seen


class _WithHub(RequestHandler):
    def initialize(self, hub: Hub) -> None:
        self.hub = hub


class _Health(_WithHub):
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        pages = sum(guest.channel is not None for guest in list(self.hub.guests.values()))
        self.write({"status": "ok", "pages": pages, "running": len(self.hub.pace.running)})


class _Blueprint(_WithHub):
    async def get(self, name: str) -> None:
        if name not in DECLARED:
            raise HTTPError(404)
        self.set_header("Content-Type", "application/json")
        self.write(await asyncio.to_thread(blueprint, name))


class _FigureFile(_WithHub):
    def get(self, quality: str, number: str, kind: str) -> None:
        if (made := self.hub.gallery.get((int(number), quality == "coarse"))) is None:
            raise HTTPError(404)
        self.set_header("Content-Type", _TYPES[kind])
        self.write(made[kind])


class _ToThePage(RequestHandler):
    def initialize(self, path: str) -> None:
        self._path = path

    def get(self) -> None:
        self.redirect(f".{self._path}?{self.request.query}".removesuffix("?"))


@functools.cache
def _accept_own_origin() -> None:
    """Let a page open Bokeh's websocket under whatever name and port the page was reached by."""
    listed = WSHandler.check_origin
    WSHandler.check_origin = (  # type: ignore[method-assign]
        lambda self, origin: WebSocketHandler.check_origin(self, origin) or listed(self, origin)
    )


def _prepare(hub: Hub) -> None:
    """Do now what visitors would otherwise wait for; what few of them need, only when idle."""
    warm_up("depot", "default")
    for name in LIVE:
        blueprint(name)
    # Bokeh collects garbage after every closed session; spare it the libraries' objects.
    gc.freeze()
    chores: list[Callable[[], object]] = [functools.partial(blueprint, name) for name in DECLARED]
    chores += [functools.partial(warm_up, name, "default") for name in MODELS]
    for chore in chores:
        while hub.guests:  # the compiler holds the GIL, and would make their plots stutter
            time.sleep(1)
        chore()


def attach(application: BokehTornado, hub: Hub) -> None:
    """Add the lab's routes to a server."""
    _hubs[application] = hub
    routes = {
        "stream": Channel,
        "health": _Health,
        r"plots/([a-z-]+)\.json": _Blueprint,
        r"figures/(coarse|full)/fig(\d\d)\.(svg|png|csv)": _FigureFile,
    }
    base = f"{application.prefix}/lab/"
    rules: list[Any] = [
        (base + pattern, handler, {"hub": hub}) for pattern, handler in routes.items()
    ]
    if len(paths := application.app_paths) == 1 and "/" not in paths:
        # `panel serve` has such a redirect too, but it drops the link's parameters.
        rules.append((f"{application.prefix}/", _ToThePage, {"path": next(iter(paths))}))
    application.add_handlers(".*", [*rules, (base + "web/(.*)", _Web, {"path": ASSETS / "web"})])
    _accept_own_origin()
    threading.Thread(target=_prepare, args=(hub,), name="prepare", daemon=True).start()


def running_hub() -> tuple[Hub, str]:
    """The hub and the path prefix of the server in this process, attaching to it if need be."""
    if not _hubs:
        # `panel serve` gives an application no handle on its server, so look for it.
        found = next(item for item in gc.get_objects() if issubclass(type(item), BokehTornado))
        attach(found, Hub({}, found.io_loop.asyncio_loop))
    application, hub = next(iter(_hubs.items()))
    return hub, application.prefix
