"""The decision criteria: which ends of which cuts make a plan's score."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

GOOD, BAD = 1.0, -1.0


class Term(NamedTuple):
    level: float
    side: float
    weight: float


class Criterion(NamedTuple):
    """A criterion as one row uses it. With no name, the row's values choose one."""

    name: str | None = None
    level: float | None = None
    optimism: float = 0.5
    power: float = 2.0
    simulation_samples: int = 0


@dataclass(frozen=True)
class CriterionKind:
    meaning: str
    settings: tuple[str, ...]
    terms: Callable[[float, float], tuple[Term, ...]]
    """From `level` and `optimism`. No term means the mode."""
    compromise: bool = False


def _four_points(optimism: float) -> tuple[Term, ...]:
    sides = ((GOOD, optimism / 2), (BAD, (1 - optimism) / 2))
    return tuple(Term(level, side, weight) for side, weight in sides for level in (0.0, 1.0) if weight)


CRITERIA = {
    "credibility": CriterionKind(
        "Best in the most likely case. Fuzziness shapes the constraints and the range, not the ranking.",
        (),
        lambda level, optimism: (),
    ),
    "optimistic": CriterionKind(
        "Best result that is reached with the possibility `level`.",
        ("level",),
        lambda level, optimism: (Term(level, GOOD, 1.0),),
    ),
    "pessimistic": CriterionKind(
        "Best result that is assured with the necessity `level`.",
        ("level",),
        lambda level, optimism: (Term(1 - level, BAD, 1.0),),
    ),
    "expected_value": CriterionKind(
        "Best average of the good and the bad side, with the weight `optimism` on the good one.",
        ("optimism",),
        lambda level, optimism: _four_points(optimism),
    ),
    "global_criterion": CriterionKind(
        "The compromise between the best plans for the two ends of the range at `level`.",
        ("level", "power"),
        lambda level, optimism: (Term(level, GOOD, 0.5), Term(level, BAD, 0.5)),
        compromise=True,
    ),
    "de_beg": CriterionKind(
        "Best average over a range that narrows with time. The criterion for cloudy values.",
        (),
        lambda level, optimism: _four_points(0.5),
    ),
}
DEFAULT_CRITERION = "credibility"
CLOUDY_CRITERION = "de_beg"
