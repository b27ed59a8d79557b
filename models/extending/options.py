"""A user's options for a solver."""

from collections.abc import Mapping
from typing import Any

from batchshop.core.errors import InputError, brief, suggest


def require_allowed(
    options: Mapping[str, Any], solver: str, known: object, reserved: Mapping[str, str]
) -> None:
    """`known` has an attribute for each option. The `reserved` ones would spoil a proof."""
    if not isinstance(options, Mapping):
        raise InputError(f"the options are {brief(options)}. Give a dictionary.")
    names = [name for name in dir(known) if name[0].islower()]
    for name in options:
        if name in reserved:
            raise InputError(f"{solver}'s option {name!r} cannot be set here. {reserved[name]}")
        if name not in names:
            raise InputError(f"{solver} has no option {brief(name)}. {suggest(name, names)}")


def refused_option(solver: str, name: str, value: object) -> InputError:
    return InputError(
        f"{solver} refuses {brief(value)} for its option {name!r}. Give a value of the kind and "
        "range that its manual names."
    )
