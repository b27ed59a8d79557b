"""Finds fonts for the scripts that the names are written in."""

import warnings
from functools import cache

from matplotlib import font_manager

from batchshop.core.errors import Notice

_DEFAULT = "DejaVu Sans"


def font_families(text: str, warn: bool) -> list[str]:
    """Return the default font, then installed fonts for the characters that it lacks."""
    families = [_DEFAULT]
    missing = {ord(letter) for letter in text if not letter.isascii()}
    if missing:
        missing -= _characters_in(str(font_manager.findfont(_DEFAULT)))
    for font in sorted(font_manager.fontManager.ttflist, key=lambda f: "Sans" not in f.name):
        if not missing:
            break
        is_plain = font.style == "normal" and "Last Resort" not in font.name
        if is_plain and (covered := missing & _characters_in(font.fname)):
            families.append(font.name)
            missing -= covered
    if missing and warn:
        sample = "".join(map(chr, sorted(missing)[:8]))
        warnings.warn(
            f"no installed font has {sample!r}, so the picture shows boxes. "
            "Write .svg instead, or install a font such as Noto Sans.",
            Notice,
            stacklevel=1,
        )
    return families


@cache
def _characters_in(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
