"""Each model's objective by numerical integration of its stock equation. It shares no code with the models."""

import math

from scipy.integrate import quad, solve_ivp


def _backwards(slopes, start, end, size):
    """Integrate from `end`, where stock and all totals are 0, to `start`."""
    if end <= start:
        return [0.0] * size
    return solve_ivp(slopes, (end, start), [0.0] * size, method="DOP853", rtol=1e-11, atol=1e-13).y[:, -1]


def cycle_lengths(duration, orders, first):
    if first is None or orders == 1:
        return [duration / orders] * orders
    return [first + i * 2 * (duration - orders * first) / (orders * (orders - 1)) for i in range(orders)]


def _season(p, x, spot):
    h1, h2, h3 = (p[f"{phase}_duration"] for phase in ("falling", "flat", "rising"))

    def cost(t):
        depth = min(t, h1, h1 * (1 - (t - h1 - h2) / h3))
        if "cost_slope" in p:
            return p["off_season_cost"] - p["cost_slope"] * depth
        return p["off_season_cost"] * math.exp(-p["cost_decay_rate"] * depth)

    profit = start = 0.0
    for phase, duration in (("falling", h1), ("flat", h2), ("rising", h3)):
        for length in cycle_lengths(duration, x[f"orders_{phase}"], x.get(f"first_cycle_{phase}")):

            def slopes(t, y, start=start, markup=x[f"markup_{phase}"]):
                price = markup * cost(t if spot else start)
                demand = p["demand_scale"] * price ** -p["price_elasticity"]
                spoilage = y[0] / (1 + p.get("shelf_life", math.inf) - (t - start))
                return [-demand - spoilage, p["holding_cost"] * y[0] - price * demand]

            quantity, margin = _backwards(slopes, start, start + length, 2)
            profit += margin - (cost(start) + p["handling_cost"]) * quantity - p["order_cost"]
            start += length
    return profit


def _production(p, x):
    d, cycle = p["demand"], x["cycle_time"]
    good = p["reliability"] * (p["base_production_rate"] + p["production_response"] * d)
    run = d * cycle / good
    held = quad(lambda t: good * min(t, run) - d * t, 0, cycle, points=[run])[0]
    return (p["unit_cost"] * good * run / p["reliability"] + p["setup_cost"] + p["holding_cost"] * held) / cycle


def _display(p, x):
    end_rate = 1 / p["mean_horizon"]
    rho = p["discount_rate"] - p["inflation_rate"] + end_rate

    def slopes(t, y):
        demand = p["base_demand"] + p["stock_sensitivity"] * min(y[0], p["display_limit"])
        income = p["price"] * demand + (p["salvage_price"] * end_rate - p["holding_cost"]) * y[0]
        return [-demand - p["deterioration_rate"] * y[0], -math.exp(-rho * t) * income]

    quantity, income = _backwards(slopes, 0, x["cycle_time"], 2)
    return (income - p["unit_cost"] * quantity - p["order_cost"]) / (1 - math.exp(-rho * x["cycle_time"]))


def _eoq(p, x):
    cycle, d, c, credit = x["cycle_time"], p["demand"], p["unit_cost"], p["credit_period"]
    stockout, theta = x.get("stockout_time", cycle), p["deterioration_rate"]

    def slopes(t, y):
        rate = p["holding_cost"] * abs(t) ** p["holding_cost_exponent"]
        rate += p["deterioration_cost"] * theta * abs(t) ** p["deterioration_cost_exponent"]
        return [-d - theta * y[0], -rate * y[0], -y[0]]

    quantity, carrying, _ = _backwards(slopes, 0, stockout, 3)
    interest = p["interest_charged"] * _backwards(slopes, credit, stockout, 3)[2]
    interest -= p["interest_earned"] * d * (stockout**2 / 2 + max(credit - stockout, 0) * cycle)
    waiting = p.get("shortage_cost", 0) * d * (cycle - stockout) ** 2 / 2
    return (p["order_cost"] + c * (quantity + d * (cycle - stockout) + interest) + carrying + waiting) / cycle


def integrated(spec, plan):
    if spec["model"].startswith("seasonal"):
        return _season(spec["parameters"], plan, spot=spec.get("options", {}).get("pricing") == "spot")
    models = {"imperfect_production": _production, "stock_dependent": _display, "deteriorating_eoq": _eoq}
    return models[spec["model"]](spec["parameters"], plan)
