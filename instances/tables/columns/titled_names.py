"""Titles and cells that carry the user's own names, as in 'size: Ports' or 'WO-1, WO-2'."""

import json
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from batchshop.instances.tables.cells.grids import quoted, tidied
from batchshop.instances.tables.vocabulary.layouts import Layout
from batchshop.instances.tables.vocabulary.units import split_unit, squeezed

_TITLE = re.compile(r'([a-z _]{4,12}): ?(".*"|[^(\[]+)(?:[(\[][^(\[]*[)\]])?', re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;|]")


def named_column(title: str, layout: Layout) -> str | None:
    """Return the column of such a title. 'Capacity: kg' is the plain capacity, with its unit."""
    if not layout.prefixes or not (match := _TITLE.fullmatch(tidied(title))):
        return None
    prefix, name = layout.prefixes.get(squeezed(match[1])), match[2].strip()
    with suppress(ValueError):
        if prefix and name.startswith('"'):
            return f"{prefix}{json.loads(name)}"
    return prefix + name if prefix and not layout.meanings(title) else None


def named_title(prefix: str, name: str) -> str:
    """A name that would be taken for a unit, or for less than it is, goes in quotes."""
    is_plain = re.fullmatch(r"[^\W_]+( [^\W_]+)*", name) and not split_unit(prefix + name)[1]
    return prefix + (name if is_plain else re.sub(r"[ _(\[\x7f]", _escaped, json.dumps(name)))


def _escaped(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def under(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of the columns with this prefix, by their names."""
    named = ((column, value) for column, value in values.items() if column.startswith(prefix))
    return {column.removeprefix(prefix): value for column, value in named if value is not None}


def names_in(text: str, is_name: Callable[[str], object]) -> list[str]:
    """Read one name, a list of them, or a JSON list where they hold separators themselves."""
    with suppress(ValueError, RecursionError):
        names = json.loads(text) if text.startswith("[") else None
        if names and all(isinstance(name, str) for name in names):
            return list(names)
    if is_name(text):
        return [text]
    parts = list(filter(None, map(str.strip, _SEPARATOR.split(text))))
    # Lines within a cell have become spaces.
    return [
        name
        for part in parts
        for name in (
            part.split() if not is_name(part) and all(map(is_name, part.split())) else [part]
        )
    ]


def names_cell(names: Sequence[str], known: Collection[str], have_commas: bool) -> str | None:
    text = ", ".join(names)
    is_plain = quoted(text) == text and names_in(text, known.__contains__) == list(names)
    # Among names with commas, a list might be taken for one that is spelt a little differently.
    is_clear = is_plain and not (names[1:] and have_commas)
    return text if is_clear else quoted(json.dumps(list(names)))
