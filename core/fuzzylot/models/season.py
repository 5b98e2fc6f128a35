"""The season that both seasonal models share: cost falls, stays flat, and rises again.

A model supplies the economics of one cycle, as `cycle(p, depth, drift, length, markup)`, which returns
(unit cost, quantity, revenue, holding cost). `depth` says how far the cost has fallen when the cycle starts, in
time units of the falling phase, and `drift` is the rate at which the depth changes.
"""

import math
from collections.abc import Callable, Mapping, Sequence

from fuzzylot.compiled.jit import Record, any_int, helper, inlined
from fuzzylot.compiled.lanes import Lanes, greatest, total, where
from fuzzylot.models.base import (
    FALLS,
    NON_NEGATIVE,
    Decision,
    Domain,
    Figure,
    InfeasibleError,
    Line,
    Parameter,
    Range,
)
from fuzzylot.rounding import money, rounded

Totals = tuple[float, float, float, float]
"""Quantity, revenue, purchase cost and holding cost."""
Pattern = tuple[Lanes, Lanes, Lanes, Lanes]
"""A phase's starting depth, its drift, its first cycle t, and the step δ by which each later cycle is longer."""
Cycle = Callable[[Record, Lanes, Lanes, Lanes, Lanes], tuple[Lanes, Lanes, Lanes, Lanes]]
Economics = tuple[Cycle, Lanes, int]
"""A model's `cycle`, then `lane_numbers(), WIDTH` if it can take lanes, or `0.0, 1` for one cycle at a time."""

PHASES = ("falling", "flat", "rising")
FALLING, FLAT, RISING = range(3)
DURATIONS = tuple(f"{phase}_duration" for phase in PHASES)
_SLACK = 1e-13  # a cycle exactly as long as its limit is feasible, however the division rounds

PARAMETERS = (
    Parameter("off_season_cost", "p0", "money/unit", "Purchase cost before and after the season"),
    Parameter("falling_duration", "H1", "time", "How long the cost falls"),
    Parameter("flat_duration", "H2", "time", "How long the cost stays low"),
    Parameter("rising_duration", "H3", "time", "How long the cost takes to climb back"),
    Parameter("demand_scale", "D0", "units/time", "Demand at a price of 1", limit="max_demand_scale"),
    Parameter(
        "price_elasticity", "γ", "", "Percent of demand lost when price rises 1%", Domain(1, excludes_least=True)
    ),
    Parameter("holding_cost", "h", "money/unit/time", "Cost of keeping a unit in stock", NON_NEGATIVE, effect=FALLS),
    Parameter("order_cost", "K", "money/order", "Fixed cost of an order", effect=FALLS),
    Parameter("handling_cost", "k", "money/unit", "Ordering cost for each unit", NON_NEGATIVE, 0, effect=FALLS),
)
DECISIONS = (
    *(Decision(f"orders_{phase}", "orders", f"Orders in the {phase} phase", "count", phase) for phase in PHASES),
    *(
        Decision(f"markup_{phase}", "× cost", f"Price over cost in the {phase} phase", "amount", phase)
        for phase in PHASES
    ),
    *(
        Decision(f"first_cycle_{phase}", "time", f"Length of the first cycle of the {phase} phase", "dependent", phase)
        for phase in ("falling", "rising")
    ),
)
PROFIT = Figure("profit", "money", "Profit of the season")
BREAKDOWN = (
    Figure("revenue", "money", "Sales", +1),
    Figure("purchase", "money", "Cost of the goods", -1),
    Figure("holding", "money", "Cost of keeping stock", -1),
    Figure("ordering", "money", "Fixed and per-unit cost of the orders", -1),
)
QUANTITIES = (Figure("total_quantity", "units", "Units ordered in the season"),)


@inlined
def course(p: Record, phase: int) -> tuple[float, float, float]:
    """A phase's duration, the depth at its start, and the drift of the depth."""
    if phase == FALLING:
        return p.falling_duration, 0.0, 1.0
    if phase == FLAT:
        return p.flat_duration, p.falling_duration, 0.0
    return p.rising_duration, p.falling_duration, -p.falling_duration / p.rising_duration


@inlined
def pattern(p: Record, phase: int, orders: Lanes, first: Lanes) -> Pattern:
    duration, depth, drift = course(p, phase)
    if phase == FLAT:
        return depth, drift, duration / orders, 0.0 * orders
    first = where(orders == 1, duration, first)
    return depth, drift, first, 2 * (duration - orders * first) / (orders * max(orders - 1, 1.0))


@inlined
def timing(of: Pattern, i: Lanes) -> tuple[Lanes, Lanes]:
    """How long after the start of its phase cycle i begins, and how long it lasts."""
    _, _, first, step = of
    length = first + i * step
    return i * (first + (i - 1) * (step * 0.5)), where(length < 0, 0.0, length)


@inlined
def _amounts(cycle: Cycle, p: Record, of: Pattern, i: Lanes, markup: Lanes, times: Lanes) -> Totals:
    depth, drift, _, _ = of
    elapsed, length = timing(of, i)
    unit_cost, quantity, revenue, holding = cycle(p, depth + drift * elapsed, drift, length, markup)
    return total(times * quantity), total(times * revenue), total(times * unit_cost * quantity), total(times * holding)


@inlined
def _added(a: Totals, b: Totals) -> Totals:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@inlined
def phase_totals(economics: Economics, p: Record, phase: int, orders: float, markup: float, first: float) -> Totals:
    cycle, lanes, width = economics
    # The flat phase's cycles are alike, so one stands for all.
    distinct, times = (1.0, orders) if phase == FLAT else (orders, 1.0)
    of, totals = pattern(p, phase, orders, first), (0.0, 0.0, 0.0, 0.0)
    for start in range(0, int(distinct), width):
        real = start + lanes < distinct  # a spare lane repeats the first cycle, and counts for nothing
        totals = _added(
            totals, _amounts(cycle, p, of, where(real, start + lanes, 0.0), markup, where(real, times, 0.0))
        )
    return totals


@inlined
def _by_phase(masks: tuple[Lanes, Lanes], falling: Lanes, flat: Lanes, rising: Lanes) -> Lanes:
    return where(masks[0], falling, where(masks[1], rising, flat))


@inlined
def profit(economics: Economics, p: Record, x: Record, out: Record) -> float:
    """The lanes hold the falling cycles, then the rising ones, then one flat cycle that stands for all of them."""
    cycle, lanes, width = economics
    falling = pattern(p, any_int(FALLING), x.orders_falling, x.first_cycle_falling)
    flat = pattern(p, any_int(FLAT), x.orders_flat, 0.0)
    rising = pattern(p, any_int(RISING), x.orders_rising, x.first_cycle_rising)
    sloping, totals = x.orders_falling + x.orders_rising, (0.0, 0.0, 0.0, 0.0)
    for start in range(0, int(sloping) + 1, width):
        place = start + lanes
        masks = place < x.orders_falling, place < sloping
        of = (
            _by_phase(masks, falling[0], flat[0], rising[0]),
            _by_phase(masks, falling[1], flat[1], rising[1]),
            _by_phase(masks, falling[2], flat[2], rising[2]),
            _by_phase(masks, falling[3], flat[3], rising[3]),
        )
        i = _by_phase(masks, place, 0.0, place - x.orders_falling)
        markup = _by_phase(masks, x.markup_falling, x.markup_flat, x.markup_rising)
        times = _by_phase(masks, 1.0, where(place < sloping + 1, x.orders_flat, 0.0), 1.0)
        totals = _added(totals, _amounts(cycle, p, of, i, markup, times))
    out.total_quantity, out.revenue, out.purchase, out.holding = totals
    out.ordering = (sloping + x.orders_flat) * p.order_cost + p.handling_cost * out.total_quantity
    return float(out.revenue - out.purchase - out.holding - out.ordering)


@inlined
def _phase_profits(cycle: Cycle, p: Record, phase: int, orders: Lanes, markup: Lanes, first: Lanes) -> Lanes:
    of = pattern(p, phase, orders, first)
    depth, drift, _, _ = of
    profits = -p.order_cost * orders
    for i in range(1 if phase == FLAT else int(greatest(orders))):
        elapsed, length = timing(of, float(i))
        unit_cost, quantity, revenue, holding = cycle(p, depth + drift * elapsed, drift, length, markup)
        margin = revenue - (unit_cost + p.handling_cost) * quantity - holding
        profits += margin * orders if phase == FLAT else where(i < orders, margin, 0.0)
    return profits


@inlined
def profits(cycle: Cycle, p: Record, x: Record) -> Lanes:
    """`profit` with a plan in each lane, and without the breakdown."""
    return (
        _phase_profits(cycle, p, any_int(FALLING), x.orders_falling, x.markup_falling, x.first_cycle_falling)
        + _phase_profits(cycle, p, any_int(FLAT), x.orders_flat, x.markup_flat, x.first_cycle_falling)
        + _phase_profits(cycle, p, any_int(RISING), x.orders_rising, x.markup_rising, x.first_cycle_rising)
    )


@inlined
def first_cycle_window(shortest: float, longest: float, orders: Lanes, life: float) -> tuple[Lanes, Lanes]:
    """The first cycles t for which t and the last cycle, 2H/n − t, lie in [0, life] for every duration H."""
    most = min(life, 2 * shortest / orders)
    return min(max(0.0, 2 * longest / orders - life), most), most


@inlined
def _window(durations: tuple[float, float, float], orders: Lanes, life: float) -> tuple[Lanes, Lanes]:
    shortest, likely, longest = durations
    least, most = first_cycle_window(shortest, longest, orders, life)
    return where(orders == 1, likely, least), where(orders == 1, likely, most)


@helper
def window(life: float, low: Record, mode: Record, high: Record, x: Record, least: Record, most: Record) -> float:
    falling = low.falling_duration, mode.falling_duration, high.falling_duration
    rising = low.rising_duration, mode.rising_duration, high.rising_duration
    least.first_cycle_falling, most.first_cycle_falling = _window(falling, x.orders_falling, life)
    least.first_cycle_rising, most.first_cycle_rising = _window(rising, x.orders_rising, life)
    return 0.0


def feasible_orders(life: float, low: Record, high: Record, asked: Mapping[str, Range]) -> dict[str, Range]:
    """The order counts for which some allowed first cycle keeps every cycle between 0 and `life`."""
    ranges: dict[str, Range] = {}
    for phase, shortest, longest in zip(PHASES, low[1:4], high[1:4], strict=True):
        name = "orders_" + phase
        needed = longest if phase == "flat" or longest <= life else max(longest, 2 * (longest - shortest))
        fewest, most = _at_least(needed / life), math.inf
        if asked and name in asked and asked[name][1] < fewest:
            raise InfeasibleError(
                f"No cycle may outlast the shelf life, which can be as short as {life:g}, and the {phase} phase can "
                f"last {longest:g}. That takes {name} of at least {fewest:,.0f}, but at most {asked[name][1]:,.0f} "
                "is allowed."
            )
        if asked and (first := asked.get("first_cycle_" + phase)):
            orders = asked.get(name, (1.0, math.inf))
            fewest, most = _orders_for_first_cycle(phase, life, (shortest, longest), fewest, first, orders)
        ranges[name] = (fewest, most)
    return ranges


def _at_least(orders: float) -> float:
    return float(max(1, math.ceil(min(orders, 1e18) * (1 - _SLACK))))


def _orders_for_first_cycle(
    phase: str, life: float, duration: Range, fewest: float, first: Range, orders: Range
) -> Range:
    least = max(2.0, fewest, _at_least(2 * duration[1] / (life + first[1])))
    most = math.inf if first[0] == 0 else math.floor(min(2 * duration[0] / first[0], 1e18) * (1 + _SLACK))
    if first[0] > life * (1 + _SLACK) or most < least:
        least, most = math.inf, 1
    if fewest == 1:  # a single order ignores the first cycle
        least = 1.0
    if max(least, orders[0]) > min(most, orders[1]):
        count = max(fewest, orders[0])
        shortest, longest = first_cycle_window(*duration, count, life)
        limit = "" if life == math.inf else f" and at most the shelf life of {life:g}"
        raise InfeasibleError(
            f"Every cycle of the {phase} phase must last at least 0{limit}, for every possible {phase}_duration. "
            f"With orders_{phase} = {count:,.0f} that takes a first_cycle_{phase} from {shortest:.6g} to {longest:.6g}."
        )
    return least, most


def estimate(
    p: Record, feasible: Mapping[str, Range], cost_at: Callable[[Record, float], float], spoilage: float
) -> dict[str, Range]:
    """Orders up to about three times the EOQ count; markups within a factor of two of γ/(γ − 1) on the landed cost."""
    gamma = p.price_elasticity
    monopoly = gamma / (gamma - 1)
    ranges: dict[str, Range] = {}
    for phase, duration, depth in zip(PHASES, p[1:4], (0.5, 1.0, 0.5), strict=True):
        cost = max(cost_at(p, depth * p.falling_duration), 1e-300)
        landed = cost + p.handling_cost
        carrying = p.holding_cost + spoilage * landed
        # A cycle that misses a falling cost loses about as much as if the change were a holding cost.
        drift = 0.0 if phase == "flat" else (p.off_season_cost - cost_at(p, p.falling_duration)) / duration
        demand = math.exp(min(math.log(p.demand_scale) - gamma * math.log(monopoly * landed), 600))
        orders = min(1e9, duration * math.sqrt((carrying + drift) * demand / (2 * p.order_cost)))  # 1e9 for ∞ × 0 too
        fewest, most = feasible["orders_" + phase]
        length = duration / min(max(orders, fewest), most)
        markup = min(monopoly * (landed + carrying * length / 2) / cost, 1e250)
        ranges["orders_" + phase] = (fewest, max(math.ceil(3 * orders), fewest + 2))
        ranges["markup_" + phase] = (markup / 2, markup * 2)
    return ranges


def schedule(cycle: Cycle, p: Record, x: Record, spoils: bool) -> list[Line]:
    lines: list[Line] = []
    phase_start = 0.0
    for phase, name in enumerate(PHASES):
        duration, depth, drift = course(p, phase)
        orders, markup = getattr(x, f"orders_{name}"), getattr(x, f"markup_{name}")
        of = pattern(p, phase, orders, getattr(x, f"first_cycle_{name}", 0.0))
        for i in range(int(orders)):
            elapsed, length = timing(of, i)
            unit_cost, quantity, revenue, holding = cycle(p, depth + drift * elapsed, drift, length, markup)
            sold = min(revenue / (markup * unit_cost), quantity) if spoils and revenue else quantity
            lines.append(
                {
                    "phase": name,
                    "start": phase_start + elapsed,
                    "length": length,
                    "quantity": quantity,
                    "unit_cost": unit_cost,
                    "price": markup * unit_cost,
                    "sold": sold,
                    **({"spoiled": quantity - sold} if spoils else {}),
                    "profit": revenue - (unit_cost + p.handling_cost) * quantity - holding - p.order_cost,
                }
            )
        phase_start += duration
    return lines


def advice(x: Record, lines: Sequence[Line]) -> str:
    prices = [line["price"] for line in lines]
    return (
        f"Place {len(lines)} orders for {rounded(sum(line['quantity'] for line in lines))} units in all: "
        f"{x.orders_falling} while the cost falls, {x.orders_flat} while it is low and {x.orders_rising} while it "
        f"rises, selling at {money(min(prices))} to {money(max(prices))}."
    )
