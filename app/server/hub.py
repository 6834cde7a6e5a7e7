"""What all the pages of one server share."""

import asyncio
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulation import InputError
from simulation.language.errors import quoted

from ..lessons import BUILT_IN, lesson_files
from ..limits import Limits, environment_name
from .channel import Channel
from .guest import Guest
from .jobs import Turnstile
from .rooms import Follower, Rooms
from .stream import Pace

_FEWEST_PARTICLES = 100


class Hub:
    """The guests, the rooms, and the limits on both.

    All of it belongs to the event loop, except that Bokeh may add a guest from another thread.
    """

    def __init__(self, options: Mapping[str, Any], loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        self.limits = Limits.read(options)
        self.lessons = Path(
            options.get("lessons") or os.environ.get(environment_name("lessons")) or BUILT_IN
        )
        lesson_files(self.lessons)
        self.shared_host = ""  # what replaces localhost in a link to give out
        self.pace, self.rooms = Pace(), Rooms()
        self.turnstile = Turnstile(self.limits.max_jobs)
        self.guests: dict[str, Guest] = {}
        self.gallery: dict[tuple[int, bool], dict[str, Any]] = {}  # by figure and coarseness
        self._particles: dict[Guest, int] = {}

    def check_room_for(self, following: bool) -> None:
        """Refuse a new guest past the limit. Pages that are still loading count for half."""
        guests = list(self.guests.values())
        kind = [guest for guest in guests if isinstance(guest, Follower) is following]
        limit = self.limits.max_followers if following else self.limits.max_visitors
        if sum(guest.channel is not None for guest in kind) >= limit or len(kind) >= 2 * limit + 10:
            who = "followers" if following else "visitors"
            raise InputError(f"The lab is full: this server takes {limit} {who} at a time.")

    def check_particles(self, count: int) -> None:
        """Refuse an ensemble size that no page may have."""
        if not _FEWEST_PARTICLES <= count <= self.limits.max_particles:
            raise InputError(
                f"particles = {quoted(count)} is out of range for this server. "
                f"Allowed: {_FEWEST_PARTICLES} to {self.limits.max_particles}."
            )

    def reserve_particles(self, guest: Guest, count: int) -> None:
        """Grant an ensemble size, or refuse it.

        Every visitor may have the default size, whatever the others hold.
        """
        self.check_particles(count)
        others = sum(held for holder, held in self._particles.items() if holder is not guest)
        free = max(self.limits.max_total_particles - others, self.default_particles)
        if count > free:
            raise InputError(
                f"particles = {quoted(count)} is more than this server has free just now. "
                f"Allowed: up to {free}."
            )
        self._particles[guest] = count

    @property
    def default_particles(self) -> int:
        """The size of a new visitor's ensemble."""
        return min(10_000, self.limits.max_particles, self.limits.max_total_particles)

    def connect(self, token: str, channel: Channel) -> Guest | None:
        """Give a channel to the guest whose page opened it."""
        guest = self.guests.get(token)
        if guest is None or guest.channel is not None:
            return None
        del self.guests[token]
        try:
            self.check_room_for(isinstance(guest, Follower))
        except InputError:  # others took the last places while this page loaded
            self.dismiss(guest)
            return None
        self.guests[token] = guest
        guest.connect(channel)
        return guest

    def dismiss(self, guest: Guest) -> None:
        """Forget a guest, and stop all that runs for them."""
        if self.guests.get(guest.token) is guest:
            del self.guests[guest.token]
        self._particles.pop(guest, None)
        self.rooms.leave(guest)
        guest.close()
