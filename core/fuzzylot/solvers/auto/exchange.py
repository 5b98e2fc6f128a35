"""Polish all continuous decisions together, without searching the parameters' box at every step.

Each end of a cut is decided by a few points of the box. The polish uses a pool of such scenarios. Its result is then
audited with the exact cuts, any new deciding point joins the pool, and the polish is repeated until none does.
"""

import math

import numpy as np

from fuzzylot.compiled.jit import Handle, Record, Vector, any_bool, any_int, entry, helper
from fuzzylot.compiled.layout import MAX_TERMS, OBJECTIVE, evaluate
from fuzzylot.compiled.quadrature import NODES
from fuzzylot.fuzzy.box_search import between, open_box
from fuzzylot.fuzzy.cuts import extreme, moment_count, shrink_and_weight
from fuzzylot.fuzzy.ranking import combine_terms, rank
from fuzzylot.solvers.auto.simplex import climb
from fuzzylot.solvers.space import decode, keep_as_best

_POOL = 8
_SAME_SCENARIO = 0.01  # of the box
_ROUNDS = 40
_TOLERANCE = 1e-11
_FIRST_DOUBT = 1e-3  # how much a first polish may have left to gain


def empty_pools(parameters: int) -> Vector:
    """Scenarios for each term and moment, as shares of the box; NaN marks a vacant place."""
    return np.full((MAX_TERMS, NODES, _POOL, parameters), math.nan)


@helper
def _at_scenario(problem: Record, shares: Vector, sign: float) -> float:
    for j in range(len(shares)):
        problem.point[j] = between(problem.box_low[j], problem.box_high[j], shares[j])
    objective = evaluate(problem, problem.point)
    return sign * objective if math.isfinite(objective) else math.inf


@helper
def _admit_extreme_point(problem: Record, pool: Vector, sign: float) -> None:
    """The new point replaces a near twin, or else takes a vacant place, or else the least extreme one's."""
    place, mildest = 0, math.inf
    for j in range(pool.shape[1]):
        width = problem.box_high[j] - problem.box_low[j]
        problem.origin[j] = (problem.extreme_point[j] - problem.box_low[j]) / width if width > 0 else 0.0
    for i in range(len(pool)):
        distance = 0.0
        for j in range(pool.shape[1]):
            distance = max(distance, abs(pool[i, j] - problem.origin[j]))
        if math.isnan(pool[i, 0]) or distance < _SAME_SCENARIO:
            place = i
            break
        height = _at_scenario(problem, pool[i], sign)
        if height < mildest:
            place, mildest = i, height
    for j in range(pool.shape[1]):
        pool[place, j] = problem.origin[j]


@helper
def _rank_with(problem: Record, pools: Vector, audit: bool) -> float:
    """The rank over the pooled scenarios. An audit gives the exact one, and pools the points that decide it."""
    problem.evaluations += 1
    if problem.term_count == 0 or problem.own_ends:
        return rank(problem)
    for term in range(problem.term_count):
        level, side = problem.term_level[term], problem.term_side[term]
        sign, total, weights = side * problem.sense, 0.0, 0.0
        for node in range(moment_count(problem, level)):
            shrink, weight = shrink_and_weight(problem, level, node)
            pool, end = pools[term, node], -math.inf
            open_box(problem, level, shrink)
            for i in range(len(pool)):
                if not math.isnan(pool[i, 0]):
                    end = max(end, _at_scenario(problem, pool[i], sign))
            if audit:
                exact = extreme(problem, any_int(OBJECTIVE), sign, level, shrink)
                if exact > end:
                    _admit_extreme_point(problem, pool, sign)
                    end = exact
            total, weights = total + weight * end, weights + weight
        problem.term_value[term] = side * total / weights
    return combine_terms(problem)


@helper
def _rank_at_angles(angles: Vector, context: tuple[Record, Vector, bool]) -> float:
    """A share is the squared sine of an angle, so the search meets no wall and can still end on one."""
    problem, pools, audit = context
    for axis in range(len(angles) - 1):
        share = math.sin(angles[axis]) ** 2
        problem.position[axis] = 0.0 if share < 1e-10 else 1.0 if share > 1 - 1e-10 else share
    decode(problem, problem.position)
    return _rank_with(problem, pools, audit)


@entry
def polish(handle: Handle, position: Vector, steps: Vector, pools: Vector, simplex: Vector) -> float:
    """Move `position` to the best point near it, and return the rank there. It gives up on what cannot win."""
    problem = handle[0]
    axes, line = len(position), 0
    for axis in range(axes):
        simplex[0, axis] = math.asin(math.sqrt(position[axis]))
    best = hoped = -math.inf
    for rounds in range(_ROUNDS):
        found = _rank_at_angles(simplex[line], (problem, pools, any_bool(True)))
        if found > problem.best_rank:
            keep_as_best(problem, found)
        size = 1.0 if problem.power else abs(found)
        doubt = 10 * abs(hoped - found) + (_FIRST_DOUBT * size if rounds == 1 else max(found - best, 0.0))
        if found > best:
            best = found
            for axis in range(axes):
                position[axis] = problem.position[axis]
        if problem.stopped or axes == 0 or (rounds > 0 and found == -math.inf):
            break
        if rounds > 0 and (doubt <= 100 * _TOLERANCE * size or max(hoped, best) + doubt < problem.best_rank):
            break
        for axis in range(axes):
            simplex[0, axis] = simplex[line, axis]
        tolerance = _TOLERANCE * size if size < math.inf else 0.0
        line = climb(_rank_at_angles, (problem, pools, any_bool(False)), simplex, steps, tolerance)
        hoped = simplex[line, axes]
    return best
