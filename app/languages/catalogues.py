"""The gettext catalogues. They are read as they are, so there is nothing to compile."""

import functools
import json
import logging
from collections.abc import Mapping
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol

from simulation.formats.assets import ASSETS

from .extraction import PLACEHOLDER

log = logging.getLogger("ratchet_lab")

FOLDER = ASSETS / "languages"


@functools.cache
def paths() -> dict[str, Path]:
    """Each catalogue, by its language's tag: `pt-BR` for `pt_BR.po`."""
    found = {}
    for path in sorted(FOLDER.glob("[!.]*.po")):
        try:
            Locale.parse(path.stem)
            found[path.stem.replace("_", "-")] = path
        except (UnknownLocaleError, ValueError):
            log.warning("%s is left out: it is not named after a language, as de.po is.", path.name)
    return found


@functools.cache
def languages() -> dict[str, str]:
    """What each language calls itself, by its tag."""
    names = {tag: str(Locale.parse(tag, sep="-").display_name) for tag in ("en", *paths())}
    return {tag: name[0].upper() + name[1:] for tag, name in names.items()}


def offered(tag: str) -> str | None:
    """The language that serves a tag such as `de-AT`, if one does."""
    known = {own.lower(): own for own in languages()}
    tag = tag.strip().lower().replace("_", "-")
    return known.get(tag) or known.get(tag.partition("-")[0])


def read(path: Path) -> Catalog:
    """A catalogue, also if an editor gave it a byte order mark."""
    return read_po(path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines(), charset="utf-8")


def usable(catalogue: Catalog) -> dict[str, str]:
    """The translations, but for those that are missing, fuzzy, or have other placeholders."""
    pairs = ((str(entry.id), str(entry.string)) for entry in catalogue if not entry.fuzzy)
    return {
        english: translation
        for english, translation in pairs
        if english
        and translation
        and set(PLACEHOLDER.findall(english)) == set(PLACEHOLDER.findall(translation))
    }


def packed(tag: str, messages: Mapping[str, str]) -> bytes:
    """A catalogue as the page fetches it."""
    locale = Locale.parse(tag, sep="-")
    facts = {"decimal": get_decimal_symbol(locale), "direction": locale.text_direction}
    return json.dumps(facts | {"messages": messages}, ensure_ascii=False).encode()


@functools.cache
def for_page(tag: str) -> bytes:
    """The catalogue of a language. One that cannot be read is empty, which gives English."""
    try:
        return packed(tag, usable(read(paths()[tag])))
    except (OSError, ValueError, LookupError) as error:
        log.warning("%s cannot be read: %s", paths()[tag].name, error)
        return packed("en", {})
