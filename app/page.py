"""Assembles the page for one visitor."""

from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from simulation import InputError, Scenario
from simulation.formats import files

from .controls.scene import Scene
from .controls.settings import Settings
from .controls.transport import Transport
from .controls.widgets import themed
from .links import Link, read_link
from .server.guest import Guest
from .server.hub import Hub
from .server.rooms import Follower
from .server.routes import running_hub
from .server.visitor import Visitor
from .templating import environment
from .tools import Toolbox
from .tools.sharing import Sharing

pn.config.browser_info = False


def _add_controls(document: Document, visitor: Visitor, link: Link) -> list[str]:
    """Put the widgets into the document, and return the names that the template knows them by."""
    with set_curdoc(document):
        Sharing(visitor)
        sections = {
            "scene": themed(Scene(visitor)),
            "transport": themed(Transport(visitor)),
            **Settings(visitor).sections,
            "tool": Toolbox(visitor, link.options.get("lesson")).form,
        }
        for name, section in sections.items():
            first_new = len(document.roots)
            section.server_doc(document, location=False)
            document.roots[first_new].name = name
    return list(sections)


def _on_session_end(hub: Hub, token: str, _context: object) -> None:
    if guest := hub.guests.get(token):
        guest.soon(hub.dismiss, guest)


def open_page(document: Document | None) -> None:
    """Fill a new session's document: the lab, a room to follow, or word that the lab is full."""
    assert document is not None
    session: Any = document.session_context
    hub, prefix = running_hub()
    request = session.request
    pairs = [
        (name, value.decode(errors="replace"))
        for name, values in request.arguments.items()
        for value in values
    ]
    link = read_link(
        pairs, Scenario(particles=hub.default_particles), lambda s: hub.check_particles(s.particles)
    )
    token, room = session.id, link.options.get("room")
    variables: dict[str, Any] = {
        "link": link,
        "widget_names": [],
        "root": "../" * max(getattr(request, "path", "/").removeprefix(prefix).count("/") - 1, 0),
        "settings": {"guest": token, "maxBytes": files.MAX_BYTES, "following": bool(room)},
    }
    try:
        hub.check_room_for(following=bool(room))
    except InputError as error:
        variables["refusal"] = str(error)
    else:
        guest: Guest = (
            Follower(hub, token, room.lower()) if room else Visitor(hub, token, document, link)
        )
        hub.guests[token] = guest
        document.on_session_destroyed(partial(_on_session_end, hub, token))
        if isinstance(guest, Visitor):
            variables["widget_names"] = _add_controls(document, guest, link)
    document.title = "Ratchet Lab"
    document.template = environment().get_template("page.html")
    document.template_variables.update(variables)
