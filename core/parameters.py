"""A method's parameters, given in Python or as text: `empga:population=50:vns=false`."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import msgspec

from batchshop.core.errors import InputError, brief, suggest


class Parameters(msgspec.Struct, frozen=True):
    """Subclasses list fields with defaults. The parameter `variant` names a set of values."""

    variants: ClassVar[dict[str, dict[str, Any]]] = {}

    @classmethod
    def from_mapping(cls, given: Mapping[str, object]) -> Self:
        values, kinds = (
            dict(given),
            {field.name: field.type for field in msgspec.structs.fields(cls)},
        )
        if cls.variants and "variant" in values:
            variant = str(values.pop("variant"))
            if variant not in cls.variants:
                raise InputError(
                    f"unknown variant {brief(variant)}. {suggest(variant, cls.variants)}"
                )
            values = cls.variants[variant] | values
        for name, value in values.items():
            if name not in kinds:
                cure = suggest(name, [*kinds, "variant"]) if kinds else "It has none: leave it out."
                raise InputError(f"unknown parameter {brief(name)}. {cure}")
            values[name] = _converted(name, value, kinds[name])
        return cls(**values)


def _converted(name: str, value: object, kind: Any) -> object:
    try:
        return msgspec.convert(as_text(value), kind, strict=False)
    except msgspec.ValidationError as error:
        shape = msgspec.inspect.type_info(kind)
        if isinstance(shape, msgspec.inspect.LiteralType):
            cure = suggest(value, map(str, shape.values))
        elif isinstance(shape, msgspec.inspect.BoolType):
            cure = "Give true or false."
        else:
            cure = str(error).partition(", got")[0].replace("Expected `int`", "Give a whole number")
            cure = cure.replace("Expected `float`", "Give a number") + "."
        raise InputError(f"the parameter {name} is {brief(value)}. {cure}") from None


def as_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def split_method(
    text: str, more: Mapping[str, object] | None = None
) -> tuple[str, dict[str, object]]:
    """Return a method's name and parameters."""
    name, *settings = (part.strip() for part in str(text).split(":"))
    for setting in settings:
        if "=" not in setting:
            raise InputError(
                f"{brief(setting)} in {brief(text)} has no value. Write {name}:NAME=VALUE."
            )
    return name, {**dict(setting.split("=", 1) for setting in settings), **(more or {})}


def join_method(name: str, parameters: Mapping[str, object]) -> str:
    return ":".join([name, *(f"{key}={as_text(value)}" for key, value in parameters.items())])
