"""How kernels read and write the fields of rows, and the numbers in tables.

All tables are raw memory, so the compiler would have to assume that any store changes any field,
and read it again. Each access is therefore labelled with its row and field: those with different
labels never meet.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils


class RowType(types.Record):  # type: ignore[misc]
    """Numba's own records are left as they are, for other users of it."""


def read(context: Any, builder: Any, kind: Any, place: Any, label: str) -> Any:
    model = context.data_model_manager[kind]
    if isinstance(kind, RowType):
        return model.load_from_data_pointer(builder, place)
    return model.from_data(builder, _labelled(builder, builder.load(place), label))


def write(context: Any, builder: Any, kind: Any, place: Any, value: Any, label: str) -> None:
    """A whole row is copied without a label, as it meets all its fields."""
    store = builder.store(context.data_model_manager[kind].as_data(builder, value), place)
    if not isinstance(kind, RowType):
        _labelled(builder, store, label)


def _labelled(builder: Any, access: Any, label: str) -> Any:
    node, zero = builder.module.add_metadata, ir.IntType(64)(0)
    kind = node([label, node(["batchshop"]), zero])
    access.set_metadata("tbaa", node([kind, kind, zero]))
    return access


def _field(context: Any, builder: Any, row: RowType, memory: Any, name: str) -> tuple[Any, str]:
    """Return its place and its label. Rows that are alike in this field share the label."""
    stored = context.get_data_type(row.typeof(name))
    label = f"{name} at {row.offset(name)} of {row.size}"
    return cgutils.get_record_member(builder, memory, row.offset(name), stored), label


def _get(context: Any, builder: Any, row: RowType, memory: Any, name: str) -> Any:
    place, label = _field(context, builder, row, memory, name)
    return read(context, builder, row.typeof(name), place, label)


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (row, given), (memory, value) = signature.args, arguments
    place, label = _field(context, builder, row, memory, name)
    kind = row.typeof(name)
    write(context, builder, kind, place, context.cast(builder, value, given, kind), label)


extending.register_model(RowType)(extending.models.RecordModel)
extending.lower_getattr_generic(RowType)(_get)
extending.lower_setattr_generic(RowType)(_set)
