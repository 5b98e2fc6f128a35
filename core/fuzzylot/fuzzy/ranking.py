"""A plan's rank under a criterion. Higher is always better, and a plan that overflows ranks last."""

import math

from fuzzylot.compiled.jit import Kernel, Record, any_int, call, helper, inlined
from fuzzylot.compiled.layout import MODE, OBJECTIVE, PROBLEM, evaluate
from fuzzylot.fuzzy.cuts import signed_end


@helper
def combine_terms(problem: Record) -> float:
    """The rank that `term_value` amounts to; sets `score` too."""
    total = farthest = 0.0
    for term in range(problem.term_count):
        total += problem.term_weight[term] * problem.term_value[term]
    problem.score = problem.sense * total
    if not math.isfinite(total):
        return -math.inf
    if problem.power == 0:
        return total
    for term in range(problem.term_count):
        farthest = max(farthest, _shortfall(problem, term))
    if farthest == 0:
        return 0.0
    total = 0.0
    for term in range(problem.term_count):  # scaled by the farthest, so that a high power cannot overflow
        total += (_shortfall(problem, term) / farthest) ** problem.power
    return float(-farthest * total ** (1 / problem.power))


@helper
def _shortfall(problem: Record, term: int) -> float:
    return float(max(problem.term_ideal[term] - problem.term_value[term], 0.0) / problem.term_span[term])


def _rank_by_cuts(problem: Record) -> float:
    for term in range(problem.term_count):
        side = problem.term_side[term]
        end = signed_end(problem, any_int(OBJECTIVE), side * problem.sense, problem.term_level[term])
        problem.term_value[term] = side * end
    return combine_terms(problem)


RANK_BY_CUTS = Kernel(_rank_by_cuts, PROBLEM)


@inlined
def rank(problem: Record) -> float:
    """The rank of `problem.plan`; sets `score` too."""
    if problem.term_count:
        return call(problem.rank, (problem,))
    problem.score = objective = evaluate(problem, problem.points[MODE])
    return float(problem.sense * objective) if math.isfinite(objective) else -math.inf
