"""The immutable base of everything that a problem or result file holds."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, Self, TypeVar

from msgspec import Struct
from msgspec.structs import force_setattr

from batchshop.core.errors import InputError, brief

Value = TypeVar("Value")


class FrozenMap(dict[str, Value]):
    """A dictionary that cannot change. Unlike a mapping proxy, it can be hashed and pickled."""

    __slots__ = ()

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("batchshop's objects cannot change: build a new one instead")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type[Self], tuple[Mapping[str, Value]]]:
        return type(self), (dict(self),)


class Caching:
    """Keeps what it works out. One thread may do that while another sends it to a process."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self).copy()


class Record(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Fields are named as in the files. Lists and dictionaries are copied into frozen forms."""

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed."""
        fields = {name: getattr(self, name) for name in self.__struct_fields__}
        return type(self)(**fields | changes)

    def _freeze_list(self, field: str) -> None:
        items = getattr(self, field)
        if type(items) not in (list, tuple) and (
            isinstance(items, str | Mapping) or not isinstance(items, Iterable)
        ):
            raise self._misshapen(field, "a list")
        force_setattr(self, field, tuple(items))

    def _freeze_map(self, field: str) -> None:
        items = getattr(self, field)
        if type(items) is not dict and not isinstance(items, Mapping):
            raise self._misshapen(field, "a dictionary")
        force_setattr(self, field, FrozenMap(items))

    def _misshapen(self, field: str, shape: str) -> InputError:
        found = brief(getattr(self, field))
        return InputError(f"{type(self).__name__}: {field} is {found}. Give {shape}.")
