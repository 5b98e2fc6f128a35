"""Where a solver searches, and whether its answer rests on the edge of that."""

import math
from collections.abc import Iterator, Mapping, Sequence

from fuzzylot.limits import Limits
from fuzzylot.models.base import InfeasibleError, Range
from fuzzylot.solvers.problem import Problem

_WIDE = 1e6  # how far beyond the textbook range `auto` looks
_LEAST_RATIO = 4  # of a range that has only one end given
_NEAR = 0.05
_UNBOUNDED = (0.0, math.inf)
_ANY_COUNT = (1.0, math.inf)

Box = tuple[list[float], list[float]]


class SearchRanges:
    """The user's bounds where there are any, and the model's textbook estimates elsewhere."""

    def __init__(self, problem: Problem, asked: Mapping[str, Range], limits: Limits) -> None:
        self._problem, self._asked = problem, asked
        self._feasible = problem.model.feasible(problem.low, problem.high, asked)
        self._allowed: dict[str, Range] = {}
        for decision in problem.model.decisions:
            name, counted = decision.name, decision.kind == "count"
            low, high = self._feasible.setdefault(name, _ANY_COUNT if counted else _UNBOUNDED)
            if name in asked:
                low, high = max(low, asked[name][0]), min(high, asked[name][1])
            if counted and low > limits.max_orders:
                raise InfeasibleError(f"{name} must be at least {low:,.0f}, above {limits.named('max_orders')}.")
            self._allowed[name] = (low, min(high, float(limits.max_orders)) if counted else high)
        self._estimate = problem.model.estimate(problem.mode, self._allowed)

    def cover(self, point: Sequence[float]) -> None:
        """Stretch the estimates to hold those for other parameter values too."""
        model = self._problem.model
        for name, (low, high) in model.estimate(model.inputs._make(point), self._allowed).items():
            self._estimate[name] = (min(low, self._estimate[name][0]), max(high, self._estimate[name][1]))

    def box(self, wide: bool) -> Box:
        lower, upper = [], []
        for decision in self._problem.model.decisions:
            name = decision.name
            low, high = self._allowed[name]
            given_low, given_high = self._asked.get(name, _UNBOUNDED)
            if decision.kind == "count" and not wide and given_high == math.inf:
                high = min(high, self._estimate[name][1])
            elif decision.kind == "amount":
                slack = _WIDE if wide else 1.0
                least, most = self._estimate[name]
                if given_high == math.inf:
                    high = min(high, max(most, low * _LEAST_RATIO) * slack)
                if given_low == 0:
                    low = max(low, min(least, high / _LEAST_RATIO) / slack)
                if not 0 < low <= high < math.inf:
                    raise OverflowError(f"the best {name} is too large or too small to compute")
            lower.append(low)
            upper.append(high)
        return lower, upper

    def bounds_reached(self, plan: list[float]) -> Iterator[tuple[str, float]]:
        """Each decision that a search bound holds back, with the bound. A physical constraint is no such bound."""
        problem = self._problem
        for j, decision in enumerate(problem.model.decisions):
            given = self._asked.get(decision.name, _UNBOUNDED)
            for bound in (problem.lower[j], problem.upper[j]):
                if abs(plan[j] - bound) > _NEAR * plan[j] or given[0] == given[1]:
                    continue
                if bound in self._feasible[decision.name] or (decision.kind == "count" and plan[j] != bound):
                    continue
                if self._holds_back(plan, j, bound):
                    yield decision.name, bound
                    break

    def _holds_back(self, plan: list[float], j: int, bound: float) -> bool:
        """A heuristic may stop just short of a bound; it counts as reached if the bound itself is no worse."""
        problem = self._problem
        reached = problem.rank_of(plan)
        if problem.model.decisions[j].kind == "dependent" and not (
            problem.record["least"][j] < bound < problem.record["most"][j]
        ):
            return False
        return math.isclose(plan[j], bound) or problem.rank_of([*plan[:j], bound, *plan[j + 1 :]]) >= reached
