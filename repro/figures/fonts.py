"""Finding installed fonts for the characters of users' names."""

from collections.abc import Iterable
from typing import NamedTuple

from matplotlib import font_manager

DEFAULT_FAMILY = "DejaVu Sans"


class Fonts(NamedTuple):
    """The families to try in turn, and the characters that none of them has."""

    families: list[str]
    undrawn: str


def _lacking(family: str, characters: str) -> str:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = font_manager.get_font(path)
    except (OSError, RuntimeError, ValueError):
        return characters  # a font that was removed or cannot be read
    return "".join(character for character in characters if not font.get_char_index(ord(character)))


def fonts_for(texts: Iterable[str]) -> Fonts:
    """The default font, and as many others as these texts need."""
    families = [DEFAULT_FAMILY]
    undrawn = _lacking(DEFAULT_FAMILY, "".join(dict.fromkeys("".join(texts))))
    # Matplotlib's font of last resort has a box for every character.
    installed = {entry.name for entry in font_manager.fontManager.ttflist if not entry.name.startswith("Last Resort")}
    for family in sorted(installed):
        if not undrawn:
            break
        still_undrawn = _lacking(family, undrawn)
        if still_undrawn != undrawn:
            families.append(family)
            undrawn = still_undrawn
    return Fonts(families, undrawn)
