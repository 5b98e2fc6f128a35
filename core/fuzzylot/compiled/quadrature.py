"""The mean over time of a figure that depends on a shrinking cloud."""

import math

import numpy as np

from fuzzylot.compiled.jit import helper

NODES = 16
_POSITIONS, _WEIGHTS = np.polynomial.legendre.leggauss(NODES)


@helper
def moment(horizon: float, node: int, panels: int) -> tuple[float, float]:
    """The time and weight of one of `panels` × NODES Gauss points; the weights add up to 1.

    A cloud changes fastest at the start, so the points are spaced evenly in the square root of ln(1 + t).
    """
    share = (node // NODES + (_POSITIONS[node % NODES] + 1) / 2) / panels
    span = math.log1p(horizon)
    time = math.expm1(span * share**2)
    return time, _WEIGHTS[node % NODES] / panels * share * (1 + time) * span / horizon
