"""From a model's time to days of the calendar."""

import math
from datetime import date, timedelta

from fuzzylot.spec.sections import Calendar

_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_ROUNDING = 1e-9  # days: 5 weeks that add up to 34.999999999999 days are 35


def order_dates(calendar: Calendar, start: float) -> dict[str, str]:
    """Both round towards the earlier day, so that goods are never late. Raises OverflowError beyond year 9999."""
    assert isinstance(calendar.start_date, date)
    days = _DAYS[str(calendar.time_unit)]
    arrival = calendar.start_date + timedelta(math.floor(start * days + _ROUNDING))
    ordered = arrival - timedelta(math.ceil(calendar.lead_time * days - _ROUNDING))
    return {"order_date": ordered.isoformat(), "arrival_date": arrival.isoformat()}
