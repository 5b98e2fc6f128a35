"""Possibility, necessity and credibility."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fuzzylot.fuzzy.numbers import RANDOM_KINDS, Membership, parse_value

FuzzyNumber = float | Sequence[float] | Mapping[str, Any]
"""A value as a spec gives it, or the `objective` of a row."""

_BISECTIONS = 32


def _membership(number: FuzzyNumber) -> Membership:
    if isinstance(number, Mapping) and "mode" in number:
        return Membership(*(number[name] for name in Membership._fields))
    value = parse_value(number)
    if value.kind in RANDOM_KINDS:
        raise ValueError(f"a {value.kind} value is random, not fuzzy")
    return Membership(*value.points)


def _overlap(a: Membership, b: Membership) -> float:
    """The height at which A's falling side crosses B's rising side."""
    return (a.high - b.low) / ((a.high - a.core_high) + (b.core_low - b.low))


def possibility(a: FuzzyNumber, b: FuzzyNumber) -> float:
    """Pos(A > B)."""
    first, second = _membership(a), _membership(b)
    if first.high <= second.low:
        return 0.0
    return 1.0 if first.core_high >= second.core_low else _overlap(first, second)


def necessity(a: FuzzyNumber, b: FuzzyNumber) -> float:
    """Nes(A > B) = 1 − Pos(B ≥ A)."""
    first, second = _membership(a), _membership(b)
    if second.core_high >= first.core_low:
        return 0.0
    return 1.0 if second.high <= first.low else 1 - _overlap(second, first)


def credibility(a: FuzzyNumber, b: FuzzyNumber) -> float:
    """Cr(A > B), the mean of possibility and necessity. It is above ½ exactly when A's core lies beyond B's."""
    return (possibility(a, b) + necessity(a, b)) / 2


def chance_of_reaching(target: float, end: Callable[[float, float], float]) -> dict[str, float]:
    """Pos, Nes and Cr that a figure is at least `target`. `end(level, side)` is its top (+1) or bottom (−1) end."""
    possible = _highest_level(lambda level: end(level, 1.0) >= target)
    necessary = 1 - _highest_level(lambda level: end(level, -1.0) < target)
    return {"possibility": possible, "necessity": necessary, "credibility": (possible + necessary) / 2}


def _highest_level(holds: Callable[[float], bool]) -> float:
    """Cuts nest, so what holds at one level holds at all lower ones."""
    if holds(1.0):
        return 1.0
    if not holds(0.0):
        return 0.0
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
