"""What the lab's routes have in common."""

import functools
import gzip

from bokeh.server.views.auth_request_handler import AuthRequestHandler
from tornado.web import HTTPError, RequestHandler

from .hub import Hub

_YEAR = 365 * 24 * 3600


class Guarded(AuthRequestHandler):
    """A route that needs the login, on a server that has one."""

    def initialize(self, hub: Hub) -> None:
        """Tornado's constructor."""
        self.hub = hub

    async def prepare(self) -> None:
        """Refuse whoever has not logged in."""
        await super().prepare()
        if not self.current_user:
            raise HTTPError(403)


@functools.lru_cache(maxsize=256)
def zipped(body: bytes) -> bytes:
    """Compressed, once for all requests."""
    return gzip.compress(body, 9, mtime=0)


def send(handler: RequestHandler, body: bytes, kind: str, lasting: str = "") -> None:
    """Answer with a file. A `lasting` one, "public" or "private", never changes at its address."""
    handler.set_header("Content-Type", kind)
    handler.set_header("Vary", "Accept-Encoding")
    caching = f"{lasting}, max-age={_YEAR}, immutable" if lasting else "no-cache"
    handler.set_header("Cache-Control", caching)
    if "gzip" in handler.request.headers.get("Accept-Encoding", "") and kind != "image/png":
        handler.set_header("Content-Encoding", "gzip")
        body = zipped(body)
    if lasting:
        handler.set_header("Etag", '"lasting"')  # spares hashing the body for each request
    handler.write(body)
