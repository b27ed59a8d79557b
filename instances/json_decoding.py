"""Turns JSON text into typed records, with errors that name the place and the cure."""

import json
import re
from collections import Counter
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from batchshop.core.errors import InputError, brief, suggest

Decoded = TypeVar("Decoded")

FORMAT_VERSION = 1
_ESCAPED_COLON = re.compile(r"\\u003[aA]")
_PLAIN_TYPES = {
    "int | float": "a number without quotes",
    "float": "a number without quotes",
    "int": "a whole number",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list in [ ]",
    "object": "an object in { }",
}


def format_tag(kind: str) -> str:
    return f"batchshop-{kind}/{FORMAT_VERSION}"


def parse_document(text: str, kind: str) -> dict[str, Any]:
    """Parse one kind of file as far as plain dictionaries, and check its format tag."""
    try:
        document = _parse_quickly(text) or json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        if not text.rstrip().endswith(("}", "]")) or not text[error.pos :].strip():
            cure = "The file is cut short, or is not JSON: save or copy it again"
        else:
            cure = "Check the commas, quotes and brackets there"
        raise InputError(f"{place}: {error.msg.removesuffix(' at')}. {cure}.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("a number is far too long, or lists nest far too deep. Mend it.") from None
    if not isinstance(document, dict):
        raise InputError(f"this is no {kind} file. It must hold one JSON object, in {{ }}.")
    _require_format(document.pop("format", format_tag(kind)), kind)
    return document


def convert(document: dict[str, Any], record: type[Decoded]) -> Decoded:
    try:
        return msgspec.convert(document, record)
    except msgspec.ValidationError as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(_explain(str(error), document, record)) from None
    except UnicodeError:
        raise InputError("a field holds half a Unicode character. Type it again.") from None


def _parse_quickly(text: str) -> Any:
    """Return None where the slower parser, which can name a fault, has to look."""
    try:
        document = msgspec.json.decode(text)
        colons = msgspec.json.encode(document).count(b":")
    except (msgspec.MsgspecError, RecursionError, ValueError):
        return None
    # A repeated key is dropped with its colon, and only an escaped colon could make up for that.
    return document if colons == text.count(":") and not _ESCAPED_COLON.search(text) else None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        values = " and ".join([brief(value) for name, value in pairs if name == key][:2])
        owner = f"the object named {brief(fields['name'])}" if "name" in fields else "one object"
        raise InputError(f"{brief(key)} appears twice in {owner}, as {values}. Keep one.")
    return fields


def _require_format(tag: object, kind: str) -> None:
    if tag == format_tag(kind):
        return
    match = re.fullmatch(
        r"batchshop-(problem|result|bench|run|version|position)/(\d{1,9})", str(tag)
    )
    if match and match[1] != kind:
        raise InputError(f"this is a {match[1]} file. Give a {kind} file here.")
    if match and int(match[2]) > FORMAT_VERSION:
        raise InputError(f"format {tag!r} is newer than this program's. Upgrade batchshop.")
    raise InputError(f"format is {brief(tag)}. Use {format_tag(kind)!r}.")


def _explain(message: str, document: dict[str, Any], record: type) -> str:
    """Reword one of msgspec's errors, such as "Expected `str`, got `int` - at `$.jobs[0].name`"."""
    fault, _, path = message.partition(" - at `$")
    words, value, shape = _follow(path, document, record)
    if match := re.match(r"Object contains unknown field `(.*)`", fault, re.DOTALL):
        known = [field.encode_name for field in shape.fields] + ([] if words else ["format"])
        text = f"unknown field {brief(match[1])}. {suggest(match[1], known)}"
    elif match := re.match(r"Object missing required field `(.*)`", fault):
        text = f"the field {match[1]!r} is missing. Add it."
    elif match := re.match(r"Expected `(.*?)(?: \| null)?`, got", fault):
        found = "null" if value is None else brief(value)
        text = f"found {found}. Give {_PLAIN_TYPES.get(match[1], match[1])}."
    elif isinstance(shape, inspect.LiteralType):
        text = f"found {brief(value)}. {suggest(value, map(str, shape.values))}"
    else:
        text = f"found {brief(value)}. {fault.replace('`array`', 'a list')}."
    return f"{', '.join(words)}: {text}" if words else text


def _follow(path: str, value: Any, record: type) -> tuple[list[str], Any, Any]:
    """Walk a path into the document; return its words, and the value and type at its end."""
    words: list[str] = []
    shape: Any = inspect.type_info(record)
    for field, index in re.findall(r"\.(\w+)|\[(\d+|\.\.\.)\]", path):
        if field:
            value = value[field]
            shape = next(f.type for f in shape.fields if f.encode_name == field)
            words.append(field)
        elif index == "...":
            key = next(k for k, v in value.items() if type(v) not in (int, float))
            value, shape = value[key], shape.value_type
            words[-1] += f" of {brief(key)}"
        else:
            value, shape = value[int(index)], getattr(shape, "item_type", None)
            is_step = words[-1] == "operations" and isinstance(shape, inspect.StructType)
            kind = "step" if is_step else re.sub(r"(?<=ch)es$|s$", "", words[-1])
            name = value.get("name") if isinstance(value, dict) else None
            words[-1] = f"{kind} {brief(name) if isinstance(name, str) else int(index) + 1}"
        if isinstance(shape, inspect.UnionType):
            shape = shape.types[0]
    return words, value, shape
