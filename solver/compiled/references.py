"""Ways to pass arguments that keep Numba's compile time short.

Numba passes a tuple of arrays as hundreds of separate numbers, and most of the time that it takes
to compile goes on that. A reference is one pointer, with the same fields.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"&{target}")

    @property
    def mangling_args(self) -> Any:
        return f"ref_{self.target.instance_class.__name__}", ()

    def field(self, name: str) -> Any:
        """The field's type. A tuple within the tuple is a reference too."""
        kind = self.target[self.target.fields.index(name)]
        return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Any, name: str) -> Any:  # type: ignore[override]
        return kind.field(name) if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Any, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    return field if isinstance(kind.field(name), Reference) else builder.load(field)


def _refer_to(typing: Any, target: Any) -> Any:
    """A reference that lasts until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return Reference(target)(target), generate


def _whole(typing: Any, reference: Any) -> Any:
    """The tuple itself, for a function that Python calls too."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(values[0])

    return reference.target(reference), generate


refer_to: Any = intrinsic(_refer_to)
whole: Any = intrinsic(_whole)

# Numba compiles a function again for each literal that it is given. These hide the literal.
any_int = cast(Callable[[int], int], np.int64)
any_bool = cast(Callable[[bool], bool], np.bool_)
