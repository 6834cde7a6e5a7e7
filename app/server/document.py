"""Fills a new Bokeh session: with the page itself, or with the widgets of a page that is open."""

from typing import Any

from bokeh.document import Document

from simulation.formats import files as user_files

from ..languages.catalogues import languages
from ..templating import environment
from ..views.blueprints import LIVE
from .hub import Hub
from .static import edition, files
from .widgets import Widgets


def fill_document(hub: Hub, document: Document | None) -> None:
    """The page holds nothing of a run, so it costs little, and a visitor begins with its socket."""
    assert document is not None
    session: Any = document.session_context
    if key := session.token_payload.get("seat"):
        if (seat := hub.seats.get(key)) and seat.toolbox:
            Widgets(document, seat.page, seat.toolbox.forms)
        return
    request = session.request
    link = hub.read_link(request.query)
    in_folder = session.server_context.application_context.url != "/" and request.path[-1] == "/"
    root = "../" if in_folder else "./"
    document.title = "Ratchet Lab"
    document.template = environment().get_template("page.html")
    document.template_variables.update(
        link=link,
        root=root,
        web=f"{root}lab/web/{edition()}/",
        modules=[name for name in files() if name.endswith(".js") and "/" not in name],
        live=LIVE,
        languages=languages(),
        settings={
            "edition": edition(),
            "languages": list(languages()),
            "maxBytes": user_files.MAX_BYTES,
            "following": bool(link.options.get("room")),
        },
    )
