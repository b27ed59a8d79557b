"""Makes one name of the ways in which Unicode can write an accent, and one number of its floats."""

import unicodedata
from numbers import Integral, Real
from typing import Any

import msgspec
from msgspec.structs import force_setattr

from batchshop.core.errors import InputError, brief


def compose_names(record: msgspec.Struct) -> None:
    """Compose every text in a record that is being built. Its parts are copied, not changed."""
    for field in record.__struct_fields__:
        force_setattr(record, field, _composed(getattr(record, field)))


def _composed(value: Any) -> Any:
    if _is_composed(value):
        return value
    if _is_narrow_float(value):
        return float(str(value))  # Widened, the float32 0.2 would be 0.20000000298.
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, msgspec.Struct):
        fields = value.__struct_fields__
        return type(value)(**{field: _composed(getattr(value, field)) for field in fields})
    if isinstance(value, tuple):
        return tuple(map(_composed, value))
    if not isinstance(value, dict):
        return value
    items: dict[object, object] = {}
    for key, item in ((_composed(key), _composed(item)) for key, item in value.items()):
        if items.setdefault(key, item) != item:
            raise InputError(f"{brief(key)} is given twice, with its accents typed in two ways.")
    return type(value)(items)


def _is_narrow_float(value: object) -> bool:
    is_float = isinstance(value, Real) and not isinstance(value, Integral)
    return is_float and getattr(value, "itemsize", 8) < 8


def _as_text(value: object) -> str:
    if _is_narrow_float(value):
        raise TypeError
    return str(value)


def _is_composed(value: object) -> bool:
    """Encoding looks at a whole problem far quicker than Python could."""
    try:
        text = msgspec.json.encode(value, enc_hook=_as_text)
    except (TypeError, ValueError, OverflowError):  # Validation names what is wrong with it.
        return False
    return text.isascii() or unicodedata.is_normalized("NFC", text.decode())
