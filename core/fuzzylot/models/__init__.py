"""The registry of inventory models."""

from fuzzylot.models import deteriorating_eoq, imperfect_production, seasonal, seasonal_perishable, stock_dependent
from fuzzylot.models.base import Model

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        seasonal_perishable.MODEL,
        seasonal.MODEL,
        imperfect_production.MODEL,
        stock_dependent.MODEL,
        deteriorating_eoq.MODEL,
    )
}
