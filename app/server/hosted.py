"""The lab under `panel serve`, which reads `app_hooks.py` before it builds its server."""

import functools
from typing import Any

from bokeh.server.urls import toplevel_patterns
from panel.io.server import RootHandler
from tornado.web import RequestHandler

from .hub import Hub
from .routes import routes


def _redirect_with_query(handler: RequestHandler, url: str, *rest: Any, **options: Any) -> None:
    if handler.request.query and "?" not in url:
        url = f"{url}?{handler.request.query}"
    RequestHandler.redirect(handler, url, *rest, **options)


@functools.cache
def hosted_hub() -> Hub:
    """The process's hub. Making it adds its routes to Bokeh's list of those of every server."""
    hub = Hub({})
    toplevel_patterns.extend(routes(hub))
    # Panel leads from `/` to a lone application, but would drop the link's parameters.
    RootHandler.redirect = _redirect_with_query  # type: ignore[method-assign,assignment]
    return hub
