"""The highest value of a function of one variable. SciPy's searches cannot be called from compiled code."""

import math
from collections.abc import Callable
from typing import Any

from fuzzylot.compiled.jit import helper

Curve = Callable[[float, Any], float]

_GOLDEN = (3 - math.sqrt(5)) / 2
_PROBE = 1e-6  # of a cell: far enough to rise above rounding, near enough to miss no gain that matters


@helper
def _climb(
    curve: Curve, context: Any, bracket: tuple[float, float, float], heights: tuple[float, float, float], step: float
) -> tuple[float, float]:
    """Brent's method, from three points of which the middle one is highest, down to steps of `step`."""
    left, best, right = bracket
    second, third = left, right
    second_height, height, third_height = heights
    move = previous_move = right - left
    for _ in range(100):
        middle = (left + right) / 2
        if abs(best - middle) <= 2 * step - (right - left) / 2 or height == math.inf:
            break
        r = (best - second) * (height - third_height)
        q = (best - third) * (height - second_height)
        vertex = ((best - second) * r - (best - third) * q) / (2 * (q - r))
        if abs(vertex) < abs(previous_move) / 2 and left < best + vertex < right:
            previous_move, move = move, vertex
            if min(best + move - left, right - best - move) < 2 * step:
                move = math.copysign(step, middle - best)
        else:
            previous_move = (left if best >= middle else right) - best
            move = _GOLDEN * previous_move
        trial = best + (move if abs(move) >= step else math.copysign(step, move))
        trial_height = curve(trial, context)
        if trial_height > height:
            left, right = (best, right) if trial > best else (left, best)
            third, third_height, second, second_height = second, second_height, best, height
            best, height = trial, trial_height
        else:
            left, right = (left, trial) if trial > best else (trial, right)
            if trial_height >= second_height:
                third, third_height, second, second_height = second, second_height, trial, trial_height
            elif trial_height >= third_height:
                third, third_height = trial, trial_height
    return best, height


@helper
def highest(
    curve: Curve, context: Any, low: float, high: float, cells: int, precision: float, rival: float = -math.inf
) -> tuple[float, float]:
    """Where in [low, high] `curve` is highest, and its height. Every peak that a grid of `cells` shows is climbed.

    `precision` is a share of the interval, so the search does not depend on the variable's unit. A peak that is
    too low to reach `rival`, even at the steeper of its two slopes, keeps its height on the grid.
    """
    best, best_height = low, -math.inf
    before = here = low
    before_height = here_height = -math.inf
    for index in range(cells + 2 if high > low else 0):
        share = min(index / cells, 1.0)
        after = (1 - share) * low + share * high
        after_height = curve(after, context) if index <= cells else -math.inf
        if here_height > before_height and here_height >= after_height:
            peak, height = here, here_height
            bracket, heights = (before, here, after), (before_height, here_height, after_height)
            inside = 1 < index <= cells
            if not inside:  # an end is the peak, unless the curve rises from it
                probe = here + _PROBE * (before + after - 2 * here)
                probe_height = curve(probe, context)
                inside = probe_height > here_height
                bracket = (before, probe, after)
                heights = (
                    here_height if index == 1 else before_height,
                    probe_height,
                    after_height if index == 1 else here_height,
                )
            elif 2 * here_height - min(before_height, after_height) < rival:
                inside = False
            if inside:
                peak, height = _climb(curve, context, bracket, heights, precision * (high - low))
            if height > best_height:
                best, best_height = peak, height
        before, before_height, here, here_height = here, here_height, after, after_height
    return (best, best_height) if high > low else (low, curve(low, context))
