"""A kernel's named tuples, passed by reference.

Numba would pass one as all its words, a hundred or more in every call, and unpack them in every
kernel. Here Python's call writes them once, and a kernel reads only those that it uses.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, label: str, members: dict[str, Any]) -> None:
        self.members = members
        super().__init__(name=label)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.members.items())


def _layout(manager: Any, kind: Any) -> Any:
    """A bundle within another lies inside it."""
    if isinstance(kind, BundleType):
        return ir.LiteralStructType([_layout(manager, own) for own in kind.members.values()])
    return manager[kind].get_value_type()


class _BundleModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: BundleType) -> None:
        super().__init__(manager, bundle, _layout(manager, bundle).as_pointer())


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:
        return bundle.members.get(name)


def _unbox(bundle: BundleType, source: Any, c: Any) -> Any:
    memory = cgutils.alloca_once(c.builder, _layout(c.context.data_model_manager, bundle))
    _fill(bundle, source, memory, c)
    return extending.NativeValue(memory, is_error=c.pyapi.c_api_error())


def _fill(bundle: BundleType, source: Any, memory: Any, c: Any) -> None:
    for index, kind in enumerate(bundle.members.values()):
        member = c.pyapi.tuple_getitem(source, index)
        place = cgutils.gep_inbounds(c.builder, memory, 0, index)
        if isinstance(kind, BundleType):
            _fill(kind, member, place, c)
        else:
            c.builder.store(c.unbox(kind, member).value, place)


def _member(context: Any, builder: Any, bundle: BundleType, memory: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, memory, 0, list(bundle.members).index(name))
    return place if isinstance(bundle.members[name], BundleType) else _constant_at(builder, place)


def _constant_at(builder: Any, place: Any) -> Any:
    """Load word by word, each marked as one that no store or call can change."""
    layout = place.type.pointee
    if isinstance(layout, ir.LiteralStructType):
        words = (cgutils.gep_inbounds(builder, place, 0, k) for k in range(len(layout.elements)))
        return cgutils.pack_struct(builder, [_constant_at(builder, word) for word in words])
    word = builder.load(place)
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


extending.register_model(BundleType)(_BundleModel)
extending.infer_getattr(_Members)
extending.unbox(BundleType)(_unbox)
extending.lower_getattr_generic(BundleType)(_member)
