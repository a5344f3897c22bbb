"""SIMD vectors of eight numbers, for compiled code. LLVM maps them to the processor's own.

The compiler's automatic vectorisation only pays on rows far longer than a few dozen clients, and
needs permission to reorder sums. Here the order is fixed, so results do not depend on the machine.

A vector has the precision of the table or the number that it came from. Single precision is twice
as fast, and serves where nothing need be exact.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8

_INDEX = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(name=f"SimdVector({number})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        number = manager.lookup(kind.number).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, WIDTH))


def _operation(result: Any, emit: Callable[..., Any], arity: int) -> Any:
    """An intrinsic whose code is `emit(builder, *operands)`. Its type is `result(operands[0])`."""

    def typed(*operands: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(builder, *values)

        return result(operands[0])(*operands), generate

    definitions = {
        1: lambda context, a: typed(a),
        2: lambda context, a, b: typed(a, b),
        4: lambda context, a, b, c, d: typed(a, b, c, d),
    }
    return intrinsic(definitions[arity])


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, _INDEX(0))
    return _shuffle(builder, first, [0] * WIDTH)


def _if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _maximum(builder: Any, a: Any, b: Any) -> Any:
    return _if_less(builder, b, a, a, b)


def _fold(builder: Any, vector: Any, combine: Callable[..., Any]) -> Any:
    for half in (4, 2, 1):
        partners = _shuffle(builder, vector, [lane ^ half for lane in range(WIDTH)])
        vector = combine(builder, vector, partners)
    return builder.extract_element(vector, _INDEX(0))


def _any_less(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _conversion(number: Any, convert: Any, target: ir.Type) -> Any:
    vector = ir.VectorType(target, WIDTH)
    return _operation(lambda _: _Vector(number), lambda builder, a: convert(builder, a, vector), 1)


def _same(vector: Any) -> Any:
    return vector


_number = operator.attrgetter("number")

spread = _operation(_Vector, _spread, 1)
if_less = _operation(_same, _if_less, 4)
minimum = _operation(_same, lambda builder, a, b: _if_less(builder, a, b, a, b), 2)
maximum = _operation(_same, _maximum, 2)
total = _operation(_number, lambda builder, a: _fold(builder, a, ir.IRBuilder.fadd), 1)
largest = _operation(_number, lambda builder, a: _fold(builder, a, _maximum), 1)
any_less = _operation(lambda _: types.boolean, _any_less, 2)
lane = _operation(_number, ir.IRBuilder.extract_element, 2)
to_single = _conversion(types.float32, ir.IRBuilder.fptrunc, ir.FloatType())
to_double = _conversion(types.float64, ir.IRBuilder.fpext, ir.DoubleType())


def _define(symbol: Any, emit: Callable[..., Any]) -> None:
    operation = _operation(_same, emit, 2)

    @overload(symbol, jit_options={"forceinline": True})
    def _(a: Any, b: Any) -> Any:
        def apply(a: Any, b: Any) -> Any:
            return operation(a, b)

        return apply if a == b and isinstance(a, _Vector) else None


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)


def _first(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """The address of `table[row, column]`."""
    table = context.make_array(kinds[0])(context, builder, values[0])
    row, column = (context.cast(builder, values[at], kinds[at], types.intp) for at in (1, 2))
    return cgutils.get_item_pointer(context, builder, kinds[0], table, [row, column])


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.get_value_type(_Vector(signature.args[0].dtype))
    return builder.bitcast(_first(context, builder, signature.args, values), vector.as_pointer())


def _is_table(array: Any) -> bool:
    return bool(array.ndim == 2 and array.layout == "C" and array.dtype in types.real_domain)


def _load(typing: Any, table: Any, row: Any, column: Any) -> Any:
    """`table[row, column : column + WIDTH]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, signature, values), align=4, typ=vector)

    return (_Vector(table.dtype)(table, row, column), generate) if _is_table(table) else None


def _store(typing: Any, table: Any, row: Any, column: Any, vector: Any) -> Any:
    """`table[row, column : column + WIDTH] = vector`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    fits = _is_table(table) and vector == _Vector(table.dtype)
    return (types.none(table, row, column, vector), generate) if fits else None


def _gather(typing: Any, values: Any, table: Any, row: Any, column: Any) -> Any:
    """`values[table[row, column : column + WIDTH]]`, for indices that are not negative."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(values)(context, builder, arguments[0]).data
        indices = _first(context, builder, signature.args[1:], arguments[1:])
        vector = context.get_value_type(signature.return_type)(None)
        for position in range(WIDTH):
            index = builder.load(builder.gep(indices, [_INDEX(position)]))
            value = builder.load(builder.gep(data, [index]))
            vector = builder.insert_element(vector, value, _INDEX(position))
        return vector

    fits = values.layout == table.layout == "C"
    return (_Vector(values.dtype)(values, table, row, column), generate) if fits else None


def _is_raised(typing: Any, flag: Any) -> Any:
    """Read a flag that another thread sets. A plain read could be hoisted out of its loop."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        value = builder.load_atomic(data, "monotonic", 8)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
gather: Any = intrinsic(_gather)
is_raised: Any = intrinsic(_is_raised)
