"""Passing a named tuple of arrays between kernels as one pointer.

Numba passes a tuple field by field and an array as seven words, so a call that takes a dozen tables
copies about ninety. That costs more than most kernels' work, and makes them too big to inline.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.extending import (
    NativeValue,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Tuple = TypeVar("Tuple", bound=type)


def by_reference(named_tuple: Tuple) -> Tuple:
    """Kernels can read the fields of such a tuple by name, but cannot make one or return one."""
    typeof_impl.register(
        named_tuple, lambda value, _: Reference([typeof(field) for field in value], named_tuple)
    )
    return named_tuple


class Reference(types.NamedTuple):  # type: ignore[misc]
    """Its fields have a named tuple's types, but its value is a pointer to the tuple."""

    def __init__(self, fields: list[types.Type], named_tuple: type) -> None:
        super().__init__(fields, named_tuple)
        self.target = types.NamedTuple(fields, named_tuple)
        self.name = f"&{self.name}"


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, all_models: Any, reference: Reference) -> None:
        target = all_models.lookup(reference.target).get_value_type()
        super().__init__(all_models, reference, target.as_pointer())


def _put_on_stack(reference: Reference, value: ir.Value, boxing: Any) -> NativeValue:
    """The tuple lives in the frame of the call from Python, which outlasts every kernel."""
    native = boxing.unbox(reference.target, value)
    with boxing.builder.goto_entry_block():
        pointer = boxing.builder.alloca(native.value.type)
    boxing.builder.store(native.value, pointer)
    return NativeValue(pointer, native.is_error, native.cleanup)


def _load_field(
    _: object, builder: ir.IRBuilder, reference: Reference, pointer: ir.Value, name: str
) -> ir.Value:
    path = [ir.IntType(32)(index) for index in (0, reference.fields.index(name))]
    return builder.load(builder.gep(pointer, path, inbounds=True))


register_model(Reference)(_Pointer)
unbox(Reference)(_put_on_stack)
lower_getattr_generic(Reference)(_load_field)
