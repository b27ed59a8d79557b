"""The search on explicit times, which knows every rule and measure."""

from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.rules import FORWARD, ORDER_PINS, PLANT, TRADES, Support

SUPPORT = Support.of(
    FORWARD | PLANT | TRADES | ORDER_PINS,
    CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"},
)
