"""The engine's named tuples of arrays, which a kernel is given by their address.

Numba would copy hundreds of numbers at each call and assignment, which is slow to compile and to
run. A kernel reads their members by name, and cannot unpack or return them.
"""

import hashlib
from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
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

_typeof_tuple = typeof_impl.dispatch(tuple)


class Bundle(types.Type):
    def __init__(self, members: Any) -> None:
        self.members = members
        super().__init__(f"Bundle({members})")

    @property
    def key(self) -> Any:
        return self.members

    @property
    def mangling_args(self) -> Any:
        # Short, and the same in every process, since cached kernels are told apart by their names.
        return "Bundle" + hashlib.sha256(self.name.encode()).hexdigest()[:16], ()


@typeof_impl.register(tuple)  # type: ignore[untyped-decorator]
def _typeof(value: Any, context: Any) -> Any:
    kind = _typeof_tuple(value, context)
    return Bundle(kind) if kind and type(value).__module__.startswith("contagio.engine.") else kind


@register_model(Bundle)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: Bundle) -> Any:
    return models.OpaqueModel(manager, kind)


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = Bundle

    def generic_resolve(self, kind: Bundle, name: str) -> Any:
        return dict(zip(kind.members.fields, kind.members, strict=True)).get(name)


@lower_getattr_generic(Bundle)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, kind: Bundle, address: Any, name: str) -> Any:
    at = kind.members.fields.index(name)
    whole = builder.bitcast(address, context.get_value_type(kind.members).as_pointer())
    value = builder.load(cgutils.gep_inbounds(builder, whole, 0, at))
    # No store to an array can change it, so LLVM may keep it in a register.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, kind.members[at], value)


@unbox(Bundle)  # type: ignore[untyped-decorator]
def _unbox(kind: Bundle, value: Any, wrapper: Any) -> Any:
    members, builder = wrapper.unbox(kind.members, value), wrapper.builder
    # Merged into this wrapper, a kernel could read the members before they are stored.
    builder.function.attributes.add("noinline")
    builder.function.attributes.add("optnone")
    whole = cgutils.alloca_once_value(builder, members.value)

    def release() -> None:
        if members.cleanup:
            members.cleanup()
        if wrapper.context.enable_nrt:
            wrapper.context.nrt.decref(builder, kind.members, builder.load(whole))

    return NativeValue(builder.bitcast(whole, cgutils.voidptr_t), members.is_error, release)
