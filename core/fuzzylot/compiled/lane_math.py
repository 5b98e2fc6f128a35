"""`math.exp` and `math.log` for lanes. Importing this module makes them known to compiled code."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic, overload

from fuzzylot.compiled.jit import inlined
from fuzzylot.compiled.lanes import Lanes, LaneType, lanewise, where


def _filled(kind: Any, number: float) -> Any:
    return kind([number] * kind.count)


def _build_power_of_two(builder: Any, exponent: Any) -> Any:
    doubles, bits = exponent.type, ir.VectorType(ir.IntType(64), exponent.type.count)
    biased = builder.bitcast(builder.fadd(exponent, _filled(doubles, 2.0**52 + 1023)), bits)
    return builder.bitcast(builder.shl(biased, _filled(bits, 52)), doubles)


def _build_exponent(builder: Any, number: Any) -> Any:
    doubles, bits = number.type, ir.VectorType(ir.IntType(64), number.type.count)
    biased = builder.lshr(builder.bitcast(number, bits), _filled(bits, 52))
    shifted = builder.bitcast(builder.or_(biased, _filled(bits, 0x433 << 52)), doubles)  # 2^52 + biased
    return builder.fsub(shifted, _filled(doubles, 2.0**52 + 1023))


def _power_of_two_typing(_typing: Any, lanes: Any) -> Any:
    return lanes(lanes), lanewise(_build_power_of_two)


def _exponent_typing(_typing: Any, lanes: Any) -> Any:
    return lanes(lanes), lanewise(_build_exponent)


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
    overload(function, jit_options=options)(lambda x: (lambda x: for_lanes(x)) if isinstance(x, LaneType) else None)


_overload(math.exp, _exp)
_overload(math.log, _log)
