"""A numba type that holds one float64 for each of `WIDTH` genes, so that a kernel fits them all at once.

Kernels read like scalar code, and every operation is a SIMD instruction of whatever width the processor
has. Lanes never mix and sums are never reordered, so a gene's result does not depend on its neighbours.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from tcga_cuts.base.jit import kernel

WIDTH = 16

Lanes = Any  # exists only inside kernels; a comparison gives a mask, which supports &, | and ~

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)


class _Vector(types.Type):
    pass


_LANES, _MASK = _Vector("Lanes"), _Vector("LaneMask")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _LANES else ir.VectorType(ir.IntType(1), WIDTH))


def _define(function: Any, result: types.Type, signatures: list[tuple], emit: Callable[..., Any]) -> None:
    """Make `function` compile to `emit(builder, *operands)`, with any float operand spread over the lanes."""

    def one(a: Any) -> Any:
        return result if (a,) in signatures else None

    def two(a: Any, b: Any) -> Any:
        return result if (a, b) in signatures else None

    def three(a: Any, b: Any, c: Any) -> Any:
        return result if (a, b, c) in signatures else None

    def lower(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return emit(builder, *(_spread(builder, operand) for operand in operands))

    type_callable(function)(lambda context: (one, two, three)[len(signatures[0]) - 1])
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _arithmetic(name: str) -> Callable[..., Any]:
    # An instruction with a flag of its own is spared the kernel's other fast-math flags.
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b, flags=("contract",))


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(_comparison(symbol)(builder, a, b), a, b)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [value])

    return emit


def _emit_any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))


def _emit_exponent(builder: Any, value: Any) -> Any:
    return builder.bitcast(builder.shl(builder.bitcast(value, _INTEGERS), _INTEGERS([52] * WIDTH)), _DOUBLES)


def _emit_with_bits(builder: Any, value: Any, low: Any, mask: Any) -> Any:
    value, low, mask = (builder.bitcast(operand, _INTEGERS) for operand in (value, low, mask))
    return builder.bitcast(builder.xor(value, builder.and_(builder.xor(value, low), mask)), _DOUBLES)


def _kernel_only(name: str) -> Callable[..., Any]:
    def stub(*operands: Any) -> Any:
        raise TypeError(f"{name} can be called only from a kernel.")

    stub.__name__ = stub.__qualname__ = name
    return stub


spread = _kernel_only("spread")  # (number): the same in every lane
where = _kernel_only("where")  # (mask, if true, if false)
any_lane = _kernel_only("any_lane")  # (mask)
maximum = _kernel_only("maximum")  # (a, b): b where either is NaN
minimum = _kernel_only("minimum")  # (a, b): b where either is NaN
log = _kernel_only("log")  # one library call per lane: keep it out of inner loops
load = _kernel_only("load")  # (array, row), of a C-ordered float64 array with WIDTH columns
store = _kernel_only("store")  # (array, row, lanes)
with_bits = _kernel_only("with_bits")  # (lanes, source, mask): the bits set in `mask` come from `source`
_low_bits_as_exponent = _kernel_only("_low_bits_as_exponent")

_ONE: list[tuple] = [(_LANES,)]
_TWO: list[tuple] = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _LANES, _TWO, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _LANES, _TWO, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _MASK, _TWO, _comparison(_symbol))
_define(operator.and_, _MASK, [(_MASK, _MASK)], ir.IRBuilder.and_)
_define(operator.or_, _MASK, [(_MASK, _MASK)], ir.IRBuilder.or_)
_define(operator.invert, _MASK, [(_MASK,)], ir.IRBuilder.not_)
_define(operator.neg, _LANES, _ONE, ir.IRBuilder.fneg)
_define(abs, _LANES, _ONE, _llvm_function("fabs"))
_define(log, _LANES, _ONE, _llvm_function("log"))
_define(spread, _LANES, [(types.float64,)], lambda builder, value: value)
_define(any_lane, types.boolean, [(_MASK,)], _emit_any)
_define(maximum, _LANES, _TWO, _choice(">"))
_define(minimum, _LANES, _TWO, _choice("<"))
_define(with_bits, _LANES, [(_LANES, types.float64, types.float64)], _emit_with_bits)
_define(_low_bits_as_exponent, _LANES, _ONE, _emit_exponent)
_define(
    where, _LANES, [(_MASK, *pair) for pair in (*_TWO, (types.float64, types.float64))], ir.IRBuilder.select
)

_TILE = types.Array(types.float64, 2, "C")


@type_callable(load)
def _type_load(context: Any) -> Any:
    return lambda array, row: _LANES if array == _TILE else None


@type_callable(store)
def _type_store(context: Any) -> Any:
    return lambda array, row, value: types.none if array == _TILE and value == _LANES else None


def _row_pointer(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    data = context.make_array(_TILE)(context, builder, operands[0]).data
    row = context.cast(builder, operands[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _DOUBLES.as_pointer())


@lower_builtin(load, _TILE, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    return builder.load(_row_pointer(context, builder, signature, operands), align=8)


@lower_builtin(store, _TILE, types.Integer, _LANES)
def _lower_store(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    builder.store(operands[2], _row_pointer(context, builder, signature, operands), align=8)
    return context.get_dummy_value()


_LARGEST_EXPONENT = 600.0
_LOG2_E = 1 / math.log(2)
_LN2 = math.log(2)
# Adding this rounds to a whole number, and leaves it with the exponent's bias in the low bits.
_ROUNDER = 1.5 * 2**52 + 1023
_TAYLOR = tuple(1 / math.factorial(k) for k in range(12))


@kernel
def exp(x: Lanes) -> Lanes:
    """Relative error below 1e-13. The argument is held within ±600, and NaN counts as -600."""
    x = minimum(maximum(x, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
    rounded = x * _LOG2_E + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    c = _TAYLOR
    square = r * r
    even = c[0] + square * (c[2] + square * (c[4] + square * (c[6] + square * (c[8] + square * c[10]))))
    odd = c[1] + square * (c[3] + square * (c[5] + square * (c[7] + square * (c[9] + square * c[11]))))
    return (even + r * odd) * _low_bits_as_exponent(rounded)
