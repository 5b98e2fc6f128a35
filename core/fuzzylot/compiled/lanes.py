"""Eight numbers that compiled code treats as one, so that a formula is worked out for eight cycles in one go.

Lanes take +, −, ×, /, <, `math.exp`, `math.log`, `where` and `total`. A formula made of these runs unchanged on plain
floats, compiled or not. LLVM turns lanes into whatever vector instructions the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, overload, register_model, type_callable

from fuzzylot.compiled.jit import inlined

Lanes = Any
"""Lanes or a float."""
WIDTH = 8

_DOUBLES, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
_INDEXES = ir.VectorType(ir.IntType(32), WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _VectorType("lanes"), _VectorType("lane mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _LANES else ir.VectorType(ir.IntType(1), WIDTH))


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    one = builder.insert_element(_DOUBLES(None), context.cast(builder, value, kind, types.float64), ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, _INDEXES([0] * WIDTH))


def _define(operations: tuple[Callable[..., Any], ...], result: Any, build: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(_spread(context, builder, *each) for each in zip(values, signature.args, strict=True)))

    for operation in operations:
        type_callable(operation)(lambda _: lambda a, b: result if _LANES in (a, b) else None)
        for operands in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
            lower_builtin(operation, *operands)(lower)


_FUSED = ("contract",)  # a product and a sum may become one instruction
_define((operator.add, operator.iadd), _LANES, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define((operator.sub,), _LANES, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define((operator.mul,), _LANES, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define((operator.truediv,), _LANES, lambda builder, a, b: builder.fdiv(a, b))
_define((operator.lt,), _MASK, lambda builder, a, b: builder.fcmp_ordered("<", a, b))


def where(condition: Any, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """An `if` for each lane. Both sides are always worked out."""
    return chosen if condition else otherwise


def total(lanes: Lanes) -> float:
    return float(lanes)


type_callable(where)(lambda _: lambda condition, chosen, otherwise: _LANES if condition == _MASK else types.float64)
type_callable(total)(lambda _: lambda lanes: types.float64)


@lower_builtin(where, types.Any, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    sides = zip(values[1:], signature.args[1:], strict=True)
    if signature.return_type == _LANES:
        return builder.select(values[0], *(_spread(context, builder, *side) for side in sides))
    return builder.select(values[0], *(context.cast(builder, *side, types.float64) for side in sides))


@lower_builtin(total, types.Any)  # type: ignore[untyped-decorator]
def _total(_context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (sums,) = values
    if signature.args[0] != _LANES:
        return sums
    for distance in (4, 2, 1):
        sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, _INDEXES([i ^ distance for i in range(WIDTH)])))
    return builder.extract_element(sums, ir.IntType(32)(0))


def _lane_numbers(_typing: Any) -> Any:
    return _LANES(), lambda *_: _DOUBLES([float(lane) for lane in range(WIDTH)])


def _power_of_two_typing(_typing: Any, exponent: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        biased = builder.bitcast(builder.fadd(values[0], _DOUBLES([2.0**52 + 1023] * WIDTH)), _BITS)
        return builder.bitcast(builder.shl(biased, _BITS([52] * WIDTH)), _DOUBLES)

    return _LANES(exponent), generate


def _exponent_typing(_typing: Any, number: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        biased = builder.lshr(builder.bitcast(values[0], _BITS), _BITS([52] * WIDTH))
        shifted = builder.bitcast(builder.or_(biased, _BITS([0x433 << 52] * WIDTH)), _DOUBLES)  # 2^52 + biased
        return builder.fsub(shifted, _DOUBLES([2.0**52 + 1023] * WIDTH))

    return _LANES(number), generate


lane_numbers: Callable[[], Lanes] = intrinsic(_lane_numbers)
"""0, 1, … 7."""
_power_of_two: Callable[[Lanes], Lanes] = intrinsic(_power_of_two_typing)
_binary_exponent: Callable[[Lanes], Lanes] = intrinsic(_exponent_typing)

_LN2_HEAD, _LN2_TAIL = 0.6931471803691238, 1.9082149292705877e-10  # a whole multiple of the head is exact
_ROUNDER = 1.5 * 2.0**52  # adding this rounds to a whole number
_E = tuple(1 / math.factorial(degree) for degree in range(14))


@inlined
def _exp(x: Lanes) -> Lanes:
    """2^k·e^r with |r| ≤ ln(2)/2, by Taylor's series. Below e^−708 it is 0, and above e^709 infinity."""
    k = (x * (1 / math.log(2)) + _ROUNDER) - _ROUNDER
    r = x - k * _LN2_HEAD - k * _LN2_TAIL
    r2 = r * r
    r4 = r2 * r2
    low = _E[2] + r * _E[3] + r2 * (_E[4] + r * _E[5])
    middle = _E[6] + r * _E[7] + r2 * (_E[8] + r * _E[9])
    high = _E[10] + r * _E[11] + r2 * (_E[12] + r * _E[13])
    series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)))
    return where(x < -708, 0.0, where(709 < x, math.inf, series * _power_of_two(k)))  # noqa: SIM300


@inlined
def _log(x: Lanes) -> Lanes:
    """k·ln(2) + 2·atanh(s) with |s| < 0.172, for x from 1e-307 to 1e307."""
    k = _binary_exponent(x * math.sqrt(2))
    scale = _power_of_two(k)
    s = (x - scale) / (x + scale)
    s2 = s * s
    s4 = s2 * s2
    low = 2 / 3 + s2 * (2 / 5) + s4 * (2 / 7 + s2 * (2 / 9))
    high = 2 / 11 + s2 * (2 / 13) + s4 * (2 / 15 + s2 * (2 / 17) + s4 * (2 / 19))
    return k * _LN2_HEAD + (2 * s + (k * _LN2_TAIL + s * s2 * (low + s4 * s4 * high)))


def _overload(function: Callable[[float], float], for_lanes: Callable[[Lanes], Lanes]) -> None:
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    overload(function, jit_options=options)(lambda x: (lambda x: for_lanes(x)) if x == _LANES else None)


_overload(math.exp, _exp)
_overload(math.log, _log)
