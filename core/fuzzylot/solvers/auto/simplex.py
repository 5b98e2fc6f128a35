"""Nelder and Mead's search, which copes with the kinks that a worst case puts in a score."""

import math
from collections.abc import Callable
from typing import Any

from fuzzylot.compiled.jit import Vector, helper

SPARE_LINES = 4  # one more corner than there are axes, the centroid, and two trial points

_HEIGHT = -1  # the column
_STEPS_PER_AXIS = 300

Surface = Callable[[Vector, Any], float]


@helper
def _beyond(surface: Surface, context: Any, centre: Vector, corner: Vector, reach: float, target: Vector) -> float:
    for axis in range(len(target) - 1):
        target[axis] = centre[axis] + reach * (centre[axis] - corner[axis])
    target[_HEIGHT] = height = surface(target, context)
    return height


@helper
def _order(simplex: Vector, corners: int) -> tuple[int, int, float]:
    """The best corner, the worst, and the height of the second worst."""
    best = worst = 0
    for i in range(corners):
        best = i if simplex[i, _HEIGHT] > simplex[best, _HEIGHT] else best
        worst = i if simplex[i, _HEIGHT] <= simplex[worst, _HEIGHT] else worst
    second = math.inf
    for i in range(corners):
        second = second if i == worst else min(second, simplex[i, _HEIGHT])
    return best, worst, second


@helper
def climb(surface: Surface, context: Any, simplex: Vector, steps: Vector, tolerance: float) -> int:
    """Climb from the point in line 0 of `simplex`, and return the line that ends highest, its height last.

    The search ends when the corners' heights differ by no more than `tolerance`.
    """
    axes = len(steps)
    centre, reflected, other = simplex[axes + 1], simplex[axes + 2], simplex[axes + 3]
    for i in range(axes + 1):
        for axis in range(axes):
            simplex[i, axis] = simplex[0, axis] + (steps[axis] if axis == i - 1 else 0.0)
        simplex[i, _HEIGHT] = surface(simplex[i], context)
    for _ in range(_STEPS_PER_AXIS * axes):
        best, worst, second = _order(simplex, axes + 1)
        top, bottom = simplex[best, _HEIGHT], simplex[worst, _HEIGHT]
        if not top - bottom > tolerance:
            break
        for axis in range(axes):
            centre[axis] = 0.0
            for i in range(axes + 1):
                centre[axis] += simplex[i, axis] / axes if i != worst else 0.0
        height = _beyond(surface, context, centre, simplex[worst], 1.0, reflected)
        chosen = reflected
        if height > top or height <= second:
            reach = 2.0 if height > top else 0.5 if height > bottom else -0.5
            if _beyond(surface, context, centre, simplex[worst], reach, other) > max(height, bottom):
                chosen = other
            elif height <= top:
                for i in range(axes + 1):
                    if i != best:
                        _beyond(surface, context, simplex[best], simplex[i], -0.5, simplex[i])
                continue
        for column in range(axes + 1):
            simplex[worst, column] = chosen[column]
    return _order(simplex, axes + 1)[0]
