"""Passing a named tuple of arrays between kernels as one pointer.

Numba passes a tuple field by field and an array as seven words, so a call that takes `Tables`
copies about ninety. That costs more than most kernels' work, and makes them too big to inline.
"""

from typing import Any, TypeVar

from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Tuple = TypeVar("Tuple", bound=type)


def by_reference(named_tuple: Tuple) -> Tuple:
    """Kernels can read the fields of such a tuple, but cannot make one or return one."""

    @typeof_impl.register(named_tuple)
    def _type_of(value: Any, _: Any) -> Reference:
        return Reference(types.NamedTuple([typeof(field) for field in value], named_tuple))

    return named_tuple


class Reference(types.Type):
    def __init__(self, target: types.NamedTuple) -> None:
        self.target = target
        super().__init__(f"&{target}")


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, all_models: Any, reference: Reference) -> None:
        target = all_models.lookup(reference.target).get_value_type()
        super().__init__(all_models, reference, target.as_pointer())


@unbox(Reference)
def _put_on_stack(reference: Reference, value: Any, boxing: Any) -> NativeValue:
    """The tuple lives in the frame of the call from Python, which outlasts every kernel."""
    native = boxing.unbox(reference.target, value)
    pointer = cgutils.alloca_once_value(boxing.builder, native.value)
    return NativeValue(pointer, native.is_error, native.cleanup)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> types.Type | None:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _load_field(_: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
