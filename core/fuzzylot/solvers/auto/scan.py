"""One or two continuous decisions: a grid over the whole range, then Brent's method on every peak."""

import math
from itertools import pairwise, product

from fuzzylot.compiled.jit import Handle, Record, entry, helper
from fuzzylot.compiled.layout import CORE_HIGH, CORE_LOW, HIGH, LOW, MODE
from fuzzylot.compiled.line_search import highest
from fuzzylot.fuzzy.box_search import between
from fuzzylot.models.base import Range
from fuzzylot.solvers.problem import Problem
from fuzzylot.solvers.space import trial

_CELLS = 8
_CELLS_PER_E_FOLD = (4, 2)  # for one decision, and for two
_PRECISION = 2e-10


@helper
def _along_last(share: float, context: tuple[Record, int]) -> float:
    problem, axis = context
    problem.position[axis] = share
    return trial(problem, problem.position)


@helper
def _along_first(share: float, context: tuple[Record, int, int]) -> float:
    problem, last_axis, cells = context
    problem.position[0] = share
    return highest(_along_last, (problem, last_axis), 0.0, 1.0, cells, _PRECISION)[1]


@entry
def _scan(handle: Handle, axes: int, first_cells: int, last_cells: int) -> None:
    problem = handle[0]
    highest(_along_first, (problem, axes - 1, last_cells), 0.0, axes - 1.0, first_cells, _PRECISION)


def scan(problem: Problem) -> None:
    """Two peaks can lie close together on either side of a kink, so each side is scanned alone."""
    lower, upper, free = problem.lower, problem.upper, problem.free
    for ranges in product(*(_smooth_pieces(problem, j) for j in range(len(lower)))):
        problem.confine(*zip(*ranges, strict=True))
        cells = [_cells(problem, j, len(free)) for j in free]
        _scan(problem.handle, len(free), cells[0], cells[-1])
    problem.confine(lower, upper)


def _cells(problem: Problem, j: int, axes: int) -> int:
    if problem.model.decisions[j].kind == "dependent":
        return _CELLS
    e_folds = math.log(problem.upper[j]) - math.log(problem.lower[j])
    return max(_CELLS, math.ceil(e_folds * _CELLS_PER_E_FOLD[axes - 1]))


def _smooth_pieces(problem: Problem, j: int) -> list[Range]:
    low, high, kink = problem.lower[j], problem.upper[j], problem.model.decisions[j].kink
    if kink is None:
        return [(low, high)]
    points = problem.points[:, problem.model.inputs._fields.index(kink)].tolist()
    places = {points[MODE]}
    for term in problem.terms:
        places |= {between(points[end], points[core], term.level) for end, core in ((LOW, CORE_LOW), (HIGH, CORE_HIGH))}
    return list(pairwise([low, *sorted(place for place in places if low < place < high), high]))
