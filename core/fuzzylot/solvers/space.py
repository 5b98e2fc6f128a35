"""The unit cube that solvers search. Each free decision is an axis, and every point is a feasible plan."""

import math

import numpy as np

from fuzzylot.compiled.jit import Handle, Record, Vector, call, entry, helper, inlined
from fuzzylot.compiled.layout import AMOUNT, COUNT, DEPENDENT, HIGH, LOW, MAX_TRACE, MODE
from fuzzylot.fuzzy.box_search import between
from fuzzylot.fuzzy.ranking import rank

_LOGARITHMIC_ABOVE = 8  # the ratio of the bounds; in a narrower range the exponential is not worth its time


@inlined
def is_logarithmic(problem: Record, j: int) -> bool:
    return bool(problem.kind[j] == AMOUNT and problem.upper[j] > _LOGARITHMIC_ABOVE * problem.lower[j])


@inlined
def _open_windows(problem: Record) -> None:
    points = problem.points
    call(problem.window, (points[LOW], points[MODE], points[HIGH], problem.plan, problem.least, problem.most))


@inlined
def _range(problem: Record, j: int) -> tuple[float, float]:
    """A dependent decision's window is a physical constraint, so it overrules the bounds."""
    low, high = problem.lower[j], problem.upper[j]
    if problem.kind[j] != DEPENDENT:
        return low, high
    least, most = problem.least[j], problem.most[j]
    return min(max(low, least), most), max(min(high, most), least)


@inlined
def decode(problem: Record, position: Vector) -> None:
    """Set `problem.plan` to the plan at a point of the cube."""
    axis = 0
    for j in range(problem.decision_count):
        low, high = problem.lower[j], problem.upper[j]
        if low == high:
            problem.plan[j] = low
            continue
        share = position[axis]
        axis += 1
        if problem.kind[j] == COUNT:
            problem.plan[j] = min(low + np.floor(share * (high - low + 1)), high)
        elif problem.kind[j] == DEPENDENT:
            problem.plan[j] = share  # until the others have settled its window
        elif is_logarithmic(problem, j) and 0 < share < 1:
            problem.plan[j] = min(max(math.exp(between(math.log(low), math.log(high), share)), low), high)
        else:
            problem.plan[j] = min(max(between(low, high, share), low), high)
    if problem.window:
        _open_windows(problem)
        for j in range(problem.decision_count):
            if problem.kind[j] == DEPENDENT:
                low, high = _range(problem, j)
                problem.plan[j] = min(max(between(low, high, problem.plan[j]), low), high)


@entry
def encode(handle: Handle, position: Vector) -> None:
    """Set `position` to the point of `problem.plan`, whose counts must be fixed."""
    problem = handle[0]
    if problem.window:
        _open_windows(problem)
    axis = 0
    for j in range(problem.decision_count):
        if problem.lower[j] < problem.upper[j]:
            (low, high), here = _range(problem, j), problem.plan[j]
            if is_logarithmic(problem, j):
                low, high, here = math.log(low), math.log(high), math.log(here)
            position[axis] = min(max((here - low) / (high - low), 0.0), 1.0) if high > low else 0.5
            axis += 1


@helper
def keep_as_best(problem: Record, found: float) -> None:
    """Record `problem.plan` and a point of the convergence curve: one a generation, thinned when there are too many."""
    problem.best_rank = found
    for j in range(problem.decision_count):
        problem.best_plan[j] = problem.plan[j]
    trace, count = problem.trace, problem.trace_count
    if count and trace[count - 1, 0] == problem.generation:
        count -= 1
    elif count == MAX_TRACE:
        count //= 2
        for kept in range(count):
            for column in range(3):
                trace[kept, column] = trace[2 * kept, column]
    trace[count, 0], trace[count, 1], trace[count, 2] = problem.generation, problem.evaluations, problem.score
    problem.trace_count = count + 1


@helper
def trial(problem: Record, position: Vector) -> float:
    """The rank of the plan at `position`, which is kept if it is the best so far."""
    decode(problem, position)
    found = rank(problem)
    problem.evaluations += 1
    if found > problem.best_rank:
        keep_as_best(problem, found)
    return found


@entry
def visit(handle: Handle, position: Vector, ranked: bool) -> float:
    """Go to `position`, and rank the plan there without keeping it."""
    problem = handle[0]
    decode(problem, position)
    return rank(problem) if ranked else 0.0
