"""Eight numbers that compiled code treats as one, so that a formula is worked out for eight cycles or plans in one go.

Lanes take +, −, ×, /, <, ==, `min`, `max`, `np.floor`, `math.exp`, `math.log` and the functions below. A formula made
of these runs unchanged on plain floats, compiled or not. LLVM turns lanes into whatever vector instructions there are.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from fuzzylot.compiled.jit import inlined

Lanes = Any
"""Lanes or a float."""
WIDTH = 8


class LaneType(types.Type):  # type: ignore[misc]
    """Numbers, or a mask of truth values, held in one or more parts that are each an LLVM vector."""

    def __init__(self, parts: int, count: int, mask: bool = False) -> None:
        self.parts, self.count, self.mask = parts, count, mask
        super().__init__(f"{'mask' if mask else 'lanes'} {parts} by {count}")

    @property
    def part(self) -> Any:
        return ir.VectorType(ir.IntType(1) if self.mask else ir.DoubleType(), self.count)


@register_model(LaneType)
class _LaneModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LaneType) -> None:
        super().__init__(manager, kind, ir.ArrayType(kind.part, kind.parts))


# Long runs of work, on tables of plans, gain from 512-bit instructions. Short bursts of them, on the cycles of one
# plan, slow the Python in between by more than they save.
WHOLE, _HALVED, PAIRED = LaneType(1, WIDTH), LaneType(2, WIDTH // 2), LaneType(2, WIDTH)


def parts_of(builder: Any, lanes: Any) -> list[Any]:
    return [builder.extract_value(lanes, part) for part in range(lanes.type.count)]


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(order))(order))


def spread(context: Any, builder: Any, value: Any, kind: Any, like: LaneType) -> list[Any]:
    """The parts of lanes, or a number or truth value for each part."""
    if isinstance(kind, LaneType):
        return parts_of(builder, value)
    if isinstance(kind, types.Boolean):
        return [value] * like.parts
    vector = ir.VectorType(ir.DoubleType(), like.count)
    one = builder.insert_element(vector(None), context.cast(builder, value, kind, types.float64), ir.IntType(32)(0))
    return [_shuffled(builder, one, [0] * vector.count)] * like.parts


def lanewise(build: Callable[..., Any]) -> Callable[..., Any]:
    """The lowering of a call, from `build(builder, *vectors)`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        like = signature.return_type
        operands = (spread(context, builder, *each, like) for each in zip(values, signature.args, strict=True))
        return cgutils.pack_array(builder, [build(builder, *vectors) for vectors in zip(*operands, strict=True)])

    return lower


def _result(*kinds: Any, mask: bool = False) -> LaneType | None:
    shapes = {(kind.parts, kind.count) for kind in kinds if isinstance(kind, LaneType)}
    return LaneType(*shapes.pop(), mask) if len(shapes) == 1 else None


def _define(operation: Callable[..., Any], build: Callable[..., Any], mask: bool = False) -> None:
    type_callable(operation)(lambda _: lambda a, b: _result(a, b, mask=mask))
    for operands in ((LaneType, LaneType), (LaneType, types.Number), (types.Number, LaneType)):
        lower_builtin(operation, *operands)(lanewise(build))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), b, a)


def _floor(builder: Any, vector: Any) -> Any:
    kind, name = ir.FunctionType(vector.type, [vector.type]), f"llvm.floor.v{vector.type.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector])


_FUSED = ("contract",)  # a product and a sum may become one instruction
for _sum in (operator.add, operator.iadd):
    _define(_sum, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), mask=True)
_define(operator.eq, lambda builder, a, b: builder.fcmp_ordered("==", a, b), mask=True)
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
_define(max, _larger)
type_callable(np.floor)(lambda _: lambda lanes: _result(lanes))
lower_builtin(np.floor, LaneType)(lanewise(_floor))


def where(condition: Any, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """An `if` for each lane. Both sides are always worked out."""
    return chosen if condition else otherwise


type_callable(where)(lambda _: lambda condition, chosen, other: _result(condition, chosen, other) or types.float64)


@lower_builtin(where, types.Any, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if isinstance(signature.return_type, LaneType):
        return lanewise(ir.IRBuilder.select)(context, builder, signature, values)
    sides = zip(values[1:], signature.args[1:], strict=True)
    return builder.select(values[0], *(context.cast(builder, *side, types.float64) for side in sides))


@inlined
def clipped(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return min(max(value, low), high)


def total(lanes: Lanes) -> float:
    return float(lanes)


def greatest(lanes: Lanes) -> float:
    return float(lanes)


def _define_across(operation: Callable[[Lanes], float], combine: Callable[..., Any]) -> None:
    def lower(_context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(signature.args[0], LaneType):
            return values[0]
        vector = functools.reduce(functools.partial(combine, builder), parts_of(builder, values[0]))
        distance = count = vector.type.count
        while distance := distance // 2:
            vector = combine(builder, vector, _shuffled(builder, vector, [lane ^ distance for lane in range(count)]))
        return builder.extract_element(vector, ir.IntType(32)(0))

    type_callable(operation)(lambda _: lambda lanes: types.float64)
    lower_builtin(operation, types.Any)(lower)


_define_across(total, ir.IRBuilder.fadd)
_define_across(greatest, _larger)


def _lane_numbers(_typing: Any) -> Any:
    halves = [_HALVED.part(half.tolist()) for half in np.split(np.arange(float(WIDTH)), 2)]
    return _HALVED(), lambda _context, builder, *_: cgutils.pack_array(builder, halves)


lane_numbers: Callable[[], Lanes] = intrinsic(_lane_numbers)
"""0, 1, … 7. They do not mix with the lanes of a table."""
