"""Lanes in memory: tables with a line for each name or axis, and a column for each of eight plans."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from fuzzylot.compiled.jit import Vector
from fuzzylot.compiled.lanes import PAIRED, WHOLE, WIDTH, Lanes, parts_of, spread

_CACHE_LINE = 64


def _pair(_typing: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sides = zip(values, signature.args, strict=True)
        return cgutils.pack_array(builder, [spread(context, builder, *side, WHOLE)[0] for side in sides])

    return PAIRED(first, second), generate


def _sum_of_pair(_typing: Any, lanes: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, [builder.fadd(*parts_of(builder, values[0]))])

    return WHOLE(lanes), generate


def _line(context: Any, builder: Any, kind: Any, table: Any, line: Any) -> Any:
    start = context.make_array(kind)(context, builder, table).data
    return builder.gep(builder.bitcast(start, context.get_value_type(_held_in(kind)).as_pointer()), [line])


def _held_in(table: Any) -> Any:
    return WHOLE if table.ndim == 2 else types.float64


def _read(_typing: Any, table: Any, line: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_line(context, builder, table, *values), align=8)

    return _held_in(table)(table, types.intp), generate


def _write(_typing: Any, table: Any, line: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        stored = values[2]
        if table.ndim == 2:
            stored = cgutils.pack_array(builder, spread(context, builder, stored, value, WHOLE))
        builder.store(stored, _line(context, builder, table, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(table, types.intp, value), generate


pair: Callable[[Lanes, Lanes], Lanes] = intrinsic(_pair)
"""The lanes of two tables side by side. While a step of one waits for its operands, the processor does the other."""
sum_of_pair: Callable[[Lanes], Lanes] = intrinsic(_sum_of_pair)
read: Callable[[Vector, int], Lanes] = intrinsic(_read)
"""A line of a contiguous table that is eight wide, as lanes; or a float of a vector."""
write: Callable[[Vector, int, Lanes], None] = intrinsic(_write)


def aligned_bytes(size: int) -> Any:
    """Zeros that start on a cache line. Lanes that straddle two are slow to read."""
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -room.__array_interface__["data"][0] % _CACHE_LINE
    return room[start : start + size]


def lane_tables(*shape: int) -> Vector:
    """Zeros, with the lanes as one more dimension."""
    tables: Vector = aligned_bytes(8 * WIDTH * math.prod(shape)).view(np.float64).reshape(*shape, WIDTH)
    return tables


class _LaneRecord(types.Record):  # type: ignore[misc]
    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype([(name, np.float64, (WIDTH,)) for name in self.fields])


register_model(_LaneRecord)(models.RecordModel)


def lane_record(names: Iterable[str]) -> Any:
    """The type by which a kernel sees the lines of such a table under these names."""
    fields = [(name, {"type": WHOLE, "offset": 8 * WIDTH * line}) for line, name in enumerate(names)]
    return _LaneRecord(fields, 8 * WIDTH * len(fields), aligned=False)
