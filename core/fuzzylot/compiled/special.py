"""Integrals of the exponential, in forms that stay accurate as a rate tends to zero."""

import math

from fuzzylot.compiled.jit import helper

_SERIES_BELOW = 0.5


@helper
def exprel(z: float) -> float:
    """(e^z − 1)/z, the mean of e^(z·s) over s in [0, 1]."""
    return math.expm1(z) / z if z != 0.0 else 1.0


@helper
def logrel(z: float) -> float:
    """ln(1 + z)/z."""
    return math.log1p(z) / z if z != 0.0 else 1.0


@helper
def exp_between(a: float, b: float) -> float:
    """(e^a − e^b)/(a − b), the mean of e^s between a and b."""
    return math.exp(max(a, b)) * exprel(-abs(a - b))


@helper
def exp_triangle(a: float, b: float) -> float:
    """The integral of e^(a·s + b·t) over s, t ≥ 0 with s + t ≤ 1."""
    least, most = min(0.0, min(a, b)), max(0.0, max(a, b))
    if most - least > _SERIES_BELOW:
        middle = max(min(a, b), min(max(a, b), 0.0))
        return (exp_between(middle, most) - exp_between(least, middle)) / (most - least)
    total, weight, power, products = 0.5, 0.5, 1.0, 1.0
    for degree in range(1, 15):
        power *= a
        products = products * b + power  # the sum of aⁱ·bʲ over i + j = degree
        weight *= 1.0 / (degree + 2)
        total += weight * products
    return total
