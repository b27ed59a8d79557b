"""An interval model for CP-SAT. Each file has its counterpart in the MIP."""

from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.rules import FORWARD, ORDER_PINS, PLANT, TRADES, Support

SUPPORT = Support.of(
    FORWARD | PLANT | TRADES | ORDER_PINS,
    CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"},
)
