"""Tables of rows: the one container that kernels use.

A numpy array crosses a compiled call as seven words and two atomic reference counts, and each
index is tested for being negative. A Table is a pointer and a length, so named tuples of them
are cheap to pass and quick to compile. Python owns the memory.
"""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar, get_type_hints

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numpy.typing import NDArray

from batchshop.heuristics.runtime.fields import RowType, read, write

Item = TypeVar("Item")
_STORAGE = {int: np.int32, float: np.float64, bool: np.bool_, np.uint64: np.uint64}


class Row:
    """Subclasses only list fields. In a kernel a row is a reference into its table."""


class Stretch(Row):
    """Some rows of another table."""

    first: int
    past: int


def stretches_of(owners: NDArray[Any], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return each owner's stretch of the items, and the order that the items must be put in."""
    stretches, sizes = np.zeros(count, dtype_of(Stretch)), np.bincount(owners, minlength=count)
    stretches["past"] = sizes.cumsum()
    stretches["first"] = stretches["past"] - sizes
    return stretches, np.argsort(owners, kind="stable")


@cache
def dtype_of(kind: type) -> np.dtype[Any]:
    if not issubclass(kind, Row):
        return np.dtype(_STORAGE[kind])
    fields = [(name, dtype_of(hint)) for name, hint in get_type_hints(kind).items()]
    return np.dtype(sorted(fields, key=lambda field: -field[1].alignment), align=True)


@cache
def stored_type(kind: type) -> Any:
    """Return numba's type for a row, or for a number in a table."""
    plain = numba.from_dtype(dtype_of(kind))
    if not issubclass(kind, Row):
        return plain
    hints = get_type_hints(kind)
    fields = [(n, {"type": stored_type(hints[n]), "offset": plain.offset(n)}) for n in plain.fields]
    return RowType(fields, plain.size, plain.aligned)


class Table(Generic[Item]):
    """Zeroed rows or numbers. Python reads and writes whole columns through `array`."""

    def __init__(self, kind: type[Item], size: int) -> None:
        # Spare room at both ends keeps two workers' tables off one cache line.
        row_class: type = kind
        dtype = dtype_of(row_class)
        spare = 128 // dtype.itemsize + 1
        self.array: NDArray[Any] = np.zeros(size + 2 * spare, dtype)[spare:-spare]
        self.address, self.size = self.array.ctypes.data, size
        self._numba_type_ = table_type(row_class)
        self._rows: Any = self.array.view(np.recarray) if dtype.names else self.array

    @classmethod
    def of(cls, kind: type[Item], values: Any) -> "Table[Item]":
        table = cls(kind, len(values))
        table.array[:] = values
        return table

    def fill(self, first: int = 0, /, **columns: Any) -> "Table[Item]":
        for name, column in columns.items():
            self.array[name][first:] = column
        return self

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: int) -> Item:
        return self._rows[index]  # type: ignore[no-any-return]

    def __setitem__(self, index: int, value: Item) -> None:
        self._rows[index] = value

    def __reduce__(self) -> Any:
        raise TypeError("a Table holds an address, so copy its `array` instead")


def part(table: Table[Item], index: int, width: int) -> Table[Item]:
    """Return the `index`-th stretch of `width` items, sharing their memory."""
    raise NotImplementedError("only kernels can call this")


class TableType(types.Type):  # type: ignore[misc]
    def __init__(self, label: str, item: Any) -> None:
        self.item = item
        super().__init__(name=f"Table[{label}]")


@cache
def table_type(kind: type) -> TableType:
    return TableType(f"{kind.__module__}.{kind.__name__}", stored_type(kind))


class _TableModel(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, table: TableType) -> None:
        super().__init__(manager, table, [("address", types.voidptr), ("size", types.intp)])


def _unbox(table: TableType, source: Any, c: Any) -> Any:
    native = cgutils.create_struct_proxy(table)(c.context, c.builder)
    for name, convert in (
        ("address", c.pyapi.long_as_voidptr),
        ("size", c.pyapi.number_as_ssize_t),
    ):
        attribute = c.pyapi.object_getattr_string(source, name)
        setattr(native, name, convert(attribute))
        c.pyapi.decref(attribute)
    return extending.NativeValue(native._getvalue())


def _item_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = signature.args[0]
    native = cgutils.create_struct_proxy(table)(context, builder, value=arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if numba.config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, native.size)):
            context.call_conv.return_user_exc(builder, IndexError, (f"outside {table.name}",))
    items = builder.bitcast(native.address, context.get_data_type(table.item).as_pointer())
    return builder.gep(items, [index], inbounds=True)


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = _item_pointer(context, builder, signature, arguments)
    item = signature.args[0].item
    return read(context, builder, item, pointer, str(item))


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    item = signature.args[0].item
    value = context.cast(builder, arguments[2], signature.args[2], item)
    pointer = _item_pointer(context, builder, signature, arguments)
    write(context, builder, item, pointer, value, str(item))
    return context.get_dummy_value()


def _part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = signature.args[0]
    index, width = (
        context.cast(builder, arguments[k], signature.args[k], types.intp) for k in (1, 2)
    )
    first, by_number = builder.mul(index, width), table(table, types.intp)
    if numba.config.BOUNDSCHECK:
        last = builder.sub(builder.add(first, width), width.type(1))
        _item_pointer(context, builder, by_number, [arguments[0], last])
    native = cgutils.create_struct_proxy(table)(context, builder)
    pointer = _item_pointer(context, builder, by_number, [arguments[0], first])
    native.address, native.size = builder.bitcast(pointer, cgutils.voidptr_t), width
    return native._getvalue()


def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _define(
    function: Callable[..., Any], result: Callable[[TableType], Any], lower: Any, *others: Any
) -> None:
    """Teach numba a function whose first argument is a table."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, keywords: Any) -> Any:
            table = arguments[0]
            return result(table)(*arguments) if isinstance(table, TableType) else None

    infer_global(function)(Template)
    extending.lower_builtin(function, TableType, *others)(lower)


extending.register_model(TableType)(_TableModel)
extending.unbox(TableType)(_unbox)
_define(operator.getitem, lambda table: table.item, _read, types.Integer)
_define(operator.setitem, lambda table: types.none, _write, types.Integer, types.Any)
_define(len, lambda table: types.intp, _length)
_define(part, lambda table: table, _part, types.Integer, types.Integer)
