"""Changes single lines of a profile's text, and finds those that a draft was unsure of."""

import ast
import re
from collections.abc import Iterator, Sequence
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Comment, Item

from batchshop.core.errors import InputError, brief
from batchshop.instances.tables.drafting.draft import UNSURE
from batchshop.instances.tables.profiles import (
    Line,
    Profile,
    Scalar,
    parse_profile,
    profile_to_text,
)

Change = tuple[Line, Scalar | None]
"""Without a value, the line is taken out."""
_KEYS = {"settings": 2, "sheets": 2, "columns": 3, "defaults": 3, "words": 3}
_OPEN_WORD = re.compile(r"""say what ('(?:[^'\\]|\\['\\])*'|"[^"\\]*") stands for""")


def _is_line(line: Line) -> bool:
    return bool(line) and _KEYS.get(line[0]) == len(line)


def require_line(line: Line) -> None:
    if not _is_line(line):
        raise InputError(
            f"{brief(list(line))} is no line of a profile. Give one such as "
            '["columns", SHEET, TITLE], ["sheets", SHEET] or ["settings", NAME].'
        )


def corrected(text: str, changes: Sequence[Change]) -> str:
    """The other lines and the user's comments stay. A line that is set is no longer unsure."""
    try:
        parse_profile(text)
        document = tomlkit.parse(text or profile_to_text(Profile(), {}))
        for line, value in changes:
            _change(document, line, value)
    except (InputError, TOMLKitError) as error:
        raise InputError(f"the profile's text must be mended first: {error}") from None
    return document.as_string()


def _change(table: Any, line: Line, value: Scalar | None) -> None:
    for key in line[:-1]:
        if value is None and key not in table:
            return
        if key not in table:
            table[key] = {}
        table = table[key]
    if value is None:
        table.pop(line[-1], None)
        return
    table[line[-1]] = value
    for key, item in _body_of(table):
        if (key or _open_word(item)) == line[-1] and _doubt_on(item):
            item.trivia.comment = item.trivia.comment_ws = ""
            if isinstance(item, Comment):
                item.trivia.trail = ""


def unsure_lines(text: str) -> dict[Line, str]:
    """Return each with its reason. A word that the draft could not translate is among them."""
    try:
        return dict(_unsure_in(tomlkit.parse(text), ()))
    except (TOMLKitError, RecursionError):  # Reading the profile says what is wrong.
        return {}


def _unsure_in(table: Any, keys: Line) -> Iterator[tuple[Line, str]]:
    for key, item in _body_of(table):
        if isinstance(item, dict):
            yield from _unsure_in(item, (*keys, key))
        elif _doubt_on(item) and (name := key or _open_word(item)) and _is_line((*keys, name)):
            yield (*keys, name), _doubt_on(item)


def _body_of(table: Any) -> list[tuple[str, Item]]:
    """A comment on a line of its own has no key. A table that is written in parts shows none."""
    container = table if hasattr(table, "body") else getattr(table, "value", None)
    if container is None or not hasattr(container, "body"):
        return [(key, table[key]) for key in table if isinstance(table[key], Item)]
    return [(key.key if key else "", item) for key, item in container.body]


def _doubt_on(item: Item) -> str:
    comment = "" if item.as_string().isspace() or not item.as_string() else item.trivia.comment
    remark = comment.lstrip("# ")
    return remark.removeprefix(UNSURE).strip() if remark.startswith(UNSURE) else ""


def _open_word(item: Item) -> str:
    match = _OPEN_WORD.fullmatch(_doubt_on(item))
    return ast.literal_eval(match[1]) if match else ""
