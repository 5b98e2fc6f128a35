"""Eight numbers that compiled code treats as one, so that a formula is worked out for eight cycles or plans in one go.

Lanes take +, −, ×, /, <, ==, `min`, `max`, `np.floor`, `math.exp`, `math.log` and the functions below. A formula made
of these runs unchanged on plain floats, compiled or not. LLVM turns lanes into whatever vector instructions there are.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from fuzzylot.compiled.jit import Vector

Lanes = Any
"""Lanes or a float."""
WIDTH = 8

DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEXES = ir.VectorType(ir.IntType(32), WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


LANES, _MASK = _VectorType("lanes"), _VectorType("lane mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, DOUBLES if kind == LANES else ir.VectorType(ir.IntType(1), WIDTH))


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == LANES:
        return value
    one = builder.insert_element(DOUBLES(None), context.cast(builder, value, kind, types.float64), ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, _INDEXES([0] * WIDTH))


def _define(operations: tuple[Callable[..., Any], ...], result: Any, build: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(_spread(context, builder, *each) for each in zip(values, signature.args, strict=True)))

    for operation in operations:
        type_callable(operation)(lambda _: lambda a, b: result if LANES in (a, b) else None)
        for operands in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
            lower_builtin(operation, *operands)(lower)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), b, a)


_FUSED = ("contract",)  # a product and a sum may become one instruction
_define((operator.add, operator.iadd), LANES, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define((operator.sub,), LANES, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define((operator.mul,), LANES, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define((operator.truediv,), LANES, lambda builder, a, b: builder.fdiv(a, b))
_define((operator.lt,), _MASK, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define((operator.eq,), _MASK, lambda builder, a, b: builder.fcmp_ordered("==", a, b))
_define((min,), LANES, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
_define((max,), LANES, _larger)

type_callable(np.floor)(lambda _: lambda lanes: LANES if lanes == LANES else None)


@lower_builtin(np.floor, _VectorType)  # type: ignore[untyped-decorator]
def _floor(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(DOUBLES, [DOUBLES])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.floor.v{WIDTH}f64"), values)


def where(condition: Any, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """An `if` for each lane. Both sides are always worked out."""
    return chosen if condition else otherwise


@type_callable(where)  # type: ignore[untyped-decorator]
def _where_type(_context: Any) -> Any:
    return lambda condition, chosen, otherwise: (
        LANES if condition == _MASK or LANES in (chosen, otherwise) else types.float64
    )


@lower_builtin(where, types.Any, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    sides = zip(values[1:], signature.args[1:], strict=True)
    if signature.return_type == LANES:
        return builder.select(values[0], *(_spread(context, builder, *side) for side in sides))
    return builder.select(values[0], *(context.cast(builder, *side, types.float64) for side in sides))


def total(lanes: Lanes) -> float:
    return float(lanes)


def greatest(lanes: Lanes) -> float:
    return float(lanes)


def _define_across(operation: Callable[[Lanes], float], combine: Callable[..., Any]) -> None:
    def lower(_context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (lanes,) = values
        if signature.args[0] != LANES:
            return lanes
        for distance in (4, 2, 1):
            partners = _INDEXES([lane ^ distance for lane in range(WIDTH)])
            lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, partners))
        return builder.extract_element(lanes, ir.IntType(32)(0))

    type_callable(operation)(lambda _: lambda lanes: types.float64)
    lower_builtin(operation, types.Any)(lower)


_define_across(total, lambda builder, a, b: builder.fadd(a, b))
_define_across(greatest, _larger)


def _lane_numbers(_typing: Any) -> Any:
    return LANES(), lambda *_: DOUBLES([float(lane) for lane in range(WIDTH)])


def _line(context: Any, builder: Any, kind: Any, table: Any, line: Any) -> Any:
    start = context.make_array(kind)(context, builder, table).data
    return builder.gep(builder.bitcast(start, (DOUBLES if kind.ndim == 2 else ir.DoubleType()).as_pointer()), [line])


def _read(_typing: Any, table: Any, line: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_line(context, builder, table, *values), align=8)

    return (LANES if table.ndim == 2 else types.float64)(table, types.intp), generate


def _write(_typing: Any, table: Any, line: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        stored = _spread(context, builder, values[2], value) if table.ndim == 2 else values[2]
        builder.store(stored, _line(context, builder, table, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(table, types.intp, value), generate


lane_numbers: Callable[[], Lanes] = intrinsic(_lane_numbers)
"""0, 1, … 7."""
read: Callable[[Vector, int], Lanes] = intrinsic(_read)
"""A line of a contiguous table that is eight wide, as lanes; or a float of a vector."""
write: Callable[[Vector, int, Lanes], None] = intrinsic(_write)


class _LaneRecord(types.Record):  # type: ignore[misc]
    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype([(name, np.float64, (WIDTH,)) for name in self.fields])


register_model(_LaneRecord)(models.RecordModel)


def lane_record(names: Iterable[str]) -> Any:
    """The type by which a kernel sees the lines of such a table under these names."""
    fields = [(name, {"type": LANES, "offset": 8 * WIDTH * line}) for line, name in enumerate(names)]
    return _LaneRecord(fields, 8 * WIDTH * len(fields), aligned=False)
