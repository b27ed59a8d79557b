"""A plant's profile: what its export means, said once in a small TOML file."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import msgspec

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.record import Record
from batchshop.instances.files import blaming, read_text

FORMAT = "batchshop-profile/1"
SHARED_NAME = "batchshop.toml"
UNUSED = "unused"
"""What a sheet is that is not to be read."""
LONE_TABLE = "table"
"""The name of a lone CSV file's sheet, whatever the file is called."""
Scalar = str | int | float | bool
Line = tuple[str, ...]
"""A line of the file by its keys, as in ("columns", "Open orders", "Menge")."""


class WayBack(Record, frozen=True):
    """The table that the ERP system takes back. What is left out follows the export."""

    per: str = "lot"
    date_format: str | None = None
    separator: str | None = None
    columns: Mapping[str, str] = {}
    """Each title, and what stands under it."""


class Profile(Record, frozen=True):
    settings: Mapping[str, Scalar] = {}
    """As on the sheet Settings, which overrides them."""
    sheets: Mapping[str, str] = {}
    """What each sheet is, as in {"Open orders": "orders"}."""
    columns: Mapping[str, Mapping[str, str]] = {}
    """For each sheet, what its titles mean, as in {"Dauer": "time (h)"}."""
    defaults: Mapping[str, Mapping[str, Scalar]] = {}
    """For each kind of sheet, what an empty or missing column holds."""
    words: Mapping[str, Mapping[str, Scalar]] = {}
    """For each column, what the plant's own words in it stand for."""
    way_back: WayBack = WayBack()


def read_profile(path: Path) -> Profile:
    with blaming(path):
        return parse_profile(read_text(path))


def parse_profile(text: str) -> Profile:
    try:
        document = msgspec.toml.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            f'this is no TOML ({error}). Write each line as "Title" = "meaning".'
        ) from None
    if (tag := document.pop("format", FORMAT)) != FORMAT:
        raise InputError(f"the format is {brief(tag)}, and not {FORMAT!r}. Update batchshop.")
    for name in (name for name in document if name not in Profile.__struct_fields__):
        raise InputError(
            f"there is no part [{name}] in a profile. {suggest(name, Profile.__struct_fields__)}"
        )
    for line, value in _lines(document, ()):
        try:
            msgspec.convert(_nested(line, value), Profile)
        except msgspec.ValidationError as error:
            fault = str(error).partition(" - at ")[0]
            raise InputError(f"{place_of(line)}: {fault}. Mend or delete the line.") from None
    try:
        return msgspec.convert(msgspec.to_builtins(document), Profile)
    except msgspec.ValidationError as error:
        raise InputError(f"{error}. Mend or delete that part.") from None


def _lines(table: Mapping[str, object], keys: Line) -> Iterator[tuple[Line, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _lines(value, (*keys, key))
        else:
            yield (*keys, key), value


def _nested(line: Line, value: object) -> object:
    return {line[0]: _nested(line[1:], value)} if line else msgspec.to_builtins(value)


def place_of(line: Line) -> str:
    table = f"[{'.'.join(map(_key, line[:-1]))}] " if line[1:] else ""
    return table + _key(line[-1])


def line_to_text(line: Line, value: Scalar) -> str:
    return f"{place_of(line)} = {_value(value)}"


def value_at(profile: Profile, line: Line) -> Scalar | None:
    value = getattr(profile, line[0])
    for key in line[1:]:
        value = value.get(key) if isinstance(value, Mapping) else None
    return value if isinstance(value, Scalar) else None


def with_line(profile: Profile, line: Line, value: Scalar) -> Profile:
    table = document = msgspec.to_builtins(profile)
    for key in line[:-1]:
        table = table.setdefault(key, {})
    table[line[-1]] = value
    return msgspec.convert(document, Profile)


def profiles_beside(export: Path) -> list[Path]:
    """Return where an export's profile is looked for. The first is this export's alone."""
    export = export if export.name not in ("", "..") else export.resolve()
    folders = [export, export.parent] if export.is_dir() else [export.parent]
    name = export.name if export.is_dir() else export.stem
    return [export.with_name(f"{name}.profile.toml"), *(own / SHARED_NAME for own in folders)]


def profile_to_text(profile: Profile, remarks: Mapping[Line, str]) -> str:
    """A remark on a line that the profile lacks stands by itself, under its table's heading."""
    tables: dict[Line, list[str]] = {(): [f'format = "{FORMAT}"']}
    values = dict(_lines(msgspec.to_builtins(profile), ()))
    for line in dict.fromkeys([*values, *remarks]):
        said = f"{_key(line[-1])} = {_value(values[line])}" if line in values else ""
        remark = f"# {_one_line(remarks[line])}" if line in remarks else ""
        tables.setdefault(line[:-1], []).append(f"{said}  {remark}".strip())
    parts = ["", *Profile.__struct_fields__]
    blocks = (
        "\n".join([f"[{'.'.join(map(_key, keys))}]"] * bool(keys) + tables[keys])
        for keys in sorted(tables, key=lambda keys: parts.index(keys[0] if keys else ""))
    )
    return "\n\n".join(blocks) + "\n"


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _value(text)


def _value(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
