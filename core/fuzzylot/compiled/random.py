"""Seeded random numbers (SplitMix64). The state is one integer in the problem, so rows share nothing."""

import numpy as np

from fuzzylot.compiled.jit import Record, Vector, inlined

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@inlined
def scramble(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inlined
def uniform_at(stream: np.uint64, position: int) -> float:
    """The number in [0, 1) at a position of a stream: the same at every call, and stored nowhere."""
    return float(np.int64(scramble(stream + np.uint64(position) * _STRIDE) >> np.uint64(11))) * 2.0**-53


@inlined
def _halves(bits: np.uint64) -> tuple[float, float]:
    return float(np.uint32(bits >> np.uint64(32))) * 2.0**-32, float(np.uint32(bits)) * 2.0**-32


@inlined
def uniform_pair(problem: Record) -> tuple[float, float]:
    """Two numbers in [0, 1), of 32 bits each, for the price of one."""
    problem.random_state += _STRIDE
    return _halves(scramble(problem.random_state))


@inlined
def fill_with_pairs(problem: Record, first: Vector, second: Vector) -> None:
    """`uniform_pair` for each place in two tables, in a loop that LLVM vectorises."""
    state = problem.random_state
    for place in range(first.size):
        state += _STRIDE
        first.flat[place], second.flat[place] = _halves(scramble(state))
    problem.random_state = state


@inlined
def uniform(problem: Record) -> float:
    return uniform_pair(problem)[0]
