"""The operations of `lanes_plain` on 16 lanes, as numba types that compile to LLVM's vector instructions.

Every operation is a SIMD instruction of whatever width the processor has. Lanes never mix and sums are never
reordered, so a gene's result does not depend on its neighbours. Kernels import all this from `lanes`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.screening import lanes_plain as plain

WIDTH = 16

Lanes = Any


class _Vector(types.Type):
    def __init__(self, name: str, element: Any) -> None:
        super().__init__(name)
        self.element = element


_LANES, _SINGLES = _Vector("Lanes", types.float64), _Vector("SingleLanes", types.float32)
_MASK = _Vector("LaneMask", types.boolean)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.element).get_value_type(), WIDTH))


def _define(function: Any, results: dict[tuple, Any], emit: Callable[..., Any]) -> None:
    """Make `function` compile to `emit(builder, *operands)`, with any float operand spread over the lanes."""

    def one(a: Any) -> Any:
        return results.get((a,))

    def two(a: Any, b: Any) -> Any:
        return results.get((a, b))

    def three(a: Any, b: Any, c: Any) -> Any:
        return results.get((a, b, c))

    def lower(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        lanes = _SINGLES if _SINGLES in (*signature.args, signature.return_type) else _LANES

        def widened(value: Any, kind: Any) -> Any:
            if isinstance(kind, _Vector):
                return value
            empty = context.get_value_type(lanes)(None)
            number = context.cast(builder, value, kind, lanes.element)
            first = builder.insert_element(empty, number, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, _integers(32)(None))

        return emit(builder, *map(widened, operands, signature.args))

    # numba reads a typing function's signature, so each number of operands needs its own.
    operand_count = len(next(iter(results)))
    typers: dict[int, Any] = {1: one, 2: two, 3: three}
    type_callable(function)(lambda context: typers[operand_count])
    for signature in results:
        lower_builtin(function, *signature)(lower)


def _integers(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), WIDTH)


def _bits(value: Any) -> int:
    return 64 if value.type.element == ir.DoubleType() else 32


def _arithmetic(name: str) -> Callable[..., Any]:
    # An instruction with a flag of its own is spared the kernel's other fast-math flags.
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b, flags=("contract",))


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(_comparison(symbol)(builder, a, b), a, b)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(value.type, [value.type])
        function = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.{name}.v{WIDTH}f{_bits(value)}"
        )
        return builder.call(function, [value])

    return emit


def _emit_any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))


def _emit_exponent(builder: Any, value: Any) -> Any:
    whole, mantissa = _integers(_bits(value)), 52 if _bits(value) == 64 else 23
    return builder.bitcast(builder.shl(builder.bitcast(value, whole), whole([mantissa] * WIDTH)), value.type)


def _emit_bits_as_number(builder: Any, value: Any) -> Any:
    return builder.sitofp(builder.bitcast(value, _integers(_bits(value))), value.type)


def _emit_with_bits(builder: Any, *operands: Any) -> Any:
    value, low, mask = (builder.bitcast(operand, _integers(64)) for operand in operands)
    return builder.bitcast(builder.xor(value, builder.and_(builder.xor(value, low), mask)), operands[0].type)


def _kernel_only(name: str) -> Callable[..., Any]:
    def stub(*operands: Any) -> Any:
        raise TypeError(f"{name} can be called only from a kernel.")

    stub.__name__ = stub.__qualname__ = name
    return stub


spread = _kernel_only("spread")
spread_single = _kernel_only("spread_single")
where = _kernel_only("where")
any_lane = _kernel_only("any_lane")
maximum = _kernel_only("maximum")
minimum = _kernel_only("minimum")
log = _kernel_only("log")
load = _kernel_only("load")
store = _kernel_only("store")
with_bits = _kernel_only("with_bits")
_low_bits_as_exponent = _kernel_only("_low_bits_as_exponent")
_bits_as_number = _kernel_only("_bits_as_number")

_ONE: dict[tuple, Any] = {(_LANES,): _LANES, (_SINGLES,): _SINGLES}
_TWO: dict[tuple, Any] = {
    pair: lanes
    for lanes in (_LANES, _SINGLES)
    for other in (lanes, types.float64, lanes.element)
    for pair in ((lanes, other), (other, lanes))
}

for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _TWO, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _TWO, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), dict.fromkeys(_TWO, _MASK), _comparison(_symbol))
_define(operator.and_, {(_MASK, _MASK): _MASK}, ir.IRBuilder.and_)
_define(operator.or_, {(_MASK, _MASK): _MASK}, ir.IRBuilder.or_)
_define(operator.invert, {(_MASK,): _MASK}, ir.IRBuilder.not_)
_define(operator.neg, _ONE, ir.IRBuilder.fneg)
_define(abs, _ONE, _llvm_function("fabs"))
_define(log, _ONE, _llvm_function("log"))
_define(spread, {(types.float64,): _LANES}, lambda builder, value: value)
_define(spread_single, {(types.float64,): _SINGLES}, lambda builder, value: value)
_define(any_lane, {(_MASK,): types.boolean}, _emit_any)
_define(maximum, _TWO, _choice(">"))
_define(minimum, _TWO, _choice("<"))
_define(with_bits, {(_LANES, types.float64, types.float64): _LANES}, _emit_with_bits)
_define(_low_bits_as_exponent, _ONE, _emit_exponent)
_define(_bits_as_number, _ONE, _emit_bits_as_number)
_BRANCHES = _TWO | {(types.float64, types.float64): _LANES}
_define(where, {(_MASK, *pair): lanes for pair, lanes in _BRANCHES.items()}, ir.IRBuilder.select)

_LANES_OF = {types.Array(lanes.element, 2, "C"): lanes for lanes in (_LANES, _SINGLES)}


@type_callable(load)
def _type_load(context: Any) -> Any:
    return lambda array, row: _LANES_OF.get(array)


@type_callable(store)
def _type_store(context: Any) -> Any:
    return lambda array, row, value: types.none if _LANES_OF.get(array) == value else None


def _row_pointer(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, operands[0]).data
    row = context.cast(builder, operands[1], signature.args[1], types.intp)
    lanes = context.get_value_type(_LANES_OF[signature.args[0]])
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), lanes.as_pointer())


@lower_builtin(load, types.Array, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    return builder.load(_row_pointer(context, builder, signature, operands), align=4)


@lower_builtin(store, types.Array, types.Integer, _Vector)
def _lower_store(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    builder.store(operands[2], _row_pointer(context, builder, signature, operands), align=4)
    return context.get_dummy_value()


_LOG2_E = 1 / math.log(2)
_LN2 = math.log(2)
# Adding this rounds to a whole number, and leaves it with the exponent's bias in the low bits.
_ROUNDER = 1.5 * 2**52 + 1023
_TAYLOR = tuple(1 / math.factorial(k) for k in range(12))


@inner
def exp(x: Lanes) -> Lanes:
    """exp(x) = 2^n exp(r), for the whole number n that leaves |r| ≤ log(2) / 2. exp(r) is Taylor's series."""
    x = minimum(maximum(x, -plain.LARGEST_EXPONENT), plain.LARGEST_EXPONENT)
    rounded = x * _LOG2_E + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    c = _TAYLOR
    square = r * r
    even = c[0] + square * (c[2] + square * (c[4] + square * (c[6] + square * (c[8] + square * c[10]))))
    odd = c[1] + square * (c[3] + square * (c[5] + square * (c[7] + square * (c[9] + square * c[11]))))
    return (even + r * odd) * _low_bits_as_exponent(rounded)


@inner
def rough_exp2(x: Lanes) -> Lanes:
    """As `exp`, with a cubic for the fraction of the power."""
    x = maximum(x, plain.LEAST_POWER_OF_TWO)
    rounded = x + (1.5 * 2**23 + 127)
    r = x - (rounded - (1.5 * 2**23 + 127))
    return (1.0 + r * (0.69328293 + r * (0.24221096 + r * 0.05500893))) * _low_bits_as_exponent(rounded)


@inner
def rough_log(x: Lanes) -> Lanes:
    """A float's bits, read as a number, are nearly linear in its logarithm. A series mends the rest."""
    guess = _bits_as_number(x) * 2.0**-23 - 126.957
    error = x * rough_exp2(-guess) - 1.0
    return guess * _LN2 + error * (1.0 - 0.5 * error)


def check() -> None:
    """Raise an exception unless a kernel that uses every kind of operation compiles, and is right."""
    x, single = np.linspace(-4, 3, WIDTH)[None], np.linspace(0.5, 9, WIDTH, dtype=np.float32)[None]
    expected = np.where((x < 1) & ~(x < -2), np.exp(-x), np.log(np.abs(x).clip(1, 3)) / 2)
    expected_single = 2**single + np.log(single) + 1
    _exercise(x, single)
    if not (np.allclose(x, expected, rtol=1e-12, atol=0) and np.allclose(single, expected_single, rtol=1e-3)):
        raise ArithmeticError("the vector instructions give wrong results")


@kernel
def _exercise(doubles: Floats, singles: Floats) -> None:
    x, single = with_bits(load(doubles, 0), 0.0, 0.0), load(singles, 0)
    inside = (x < 1.0) & ~(x < -2.0)
    if any_lane(inside):
        store(doubles, 0, where(inside, exp(-x), log(minimum(maximum(abs(x), 1.0), 3.0)) / spread(2.0)))
    store(singles, 0, rough_exp2(single) + rough_log(single) + spread_single(1.0))
