"""How a field is declared. Validation, scaling, sheets and the list of rules follow from that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal, get_type_hints

import msgspec

from batchshop.core.problem.limits import MAX_NUMBER

Unit = Literal[
    "duration",
    "moment",
    "size",
    "power",
    "cost",
    "number",
    "text",
    "choice",
    "flag",
    "date",
    "objectives",
    "tariff",
    "levels",
    "step",
    "record",
]
Shape = Literal["one", "list", "spans", "per machine", "per resource", "per capacity", "per title"]
PROFILES = frozenset({"tariff", "levels"})
"""Rows of a moment, and a number that holds from then on."""
AMOUNTS = frozenset({"duration", "moment", "size", "power", "cost", "number"})


@dataclass(frozen=True)
class Field:
    """What a record's annotation says of a field. `fields_of` adds the name and the default."""

    unit: Unit
    help: str
    titles: str = ""
    """Further column titles, with spaces between them."""
    shape: Shape = "one"
    least: float = 0
    most: float = MAX_NUMBER
    choices: tuple[str, ...] = ()
    record: type | None = None
    is_rule: bool = True
    """Whatever has not declared its support stands aside where the field is in use."""
    rule: str = ""
    """The rule that it counts as, if not one of its own name."""
    follows_a_step: bool = False
    """On a job's first step, it has no meaning without `after`."""
    name: str = ""
    key: str = ""
    """The name in files."""
    default: Any = None
    is_required: bool = False

    @cached_property
    def is_map(self) -> bool:
        return self.shape.startswith("per ")


def fields_of(kind: type) -> tuple[Field, ...]:
    return _fields_of(kind)


@cache
def _fields_of(kind: type) -> tuple[Field, ...]:
    hints = get_type_hints(kind, include_extras=True)
    return tuple(
        replace(
            hints[info.name].__metadata__[0],
            name=info.name,
            key=info.encode_name,
            default=None if info.required else info.default,
            is_required=info.required,
        )
        for info in msgspec.structs.fields(kind)
    )


def given_fields(record: Any) -> Iterator[tuple[Field, Any]]:
    """Yield each field that is required or is not left at its default, with its value."""
    for field, value in zip(fields_of(type(record)), msgspec.structs.astuple(record), strict=True):
        if value is not field.default or field.is_required:
            yield field, value
