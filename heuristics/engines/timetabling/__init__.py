"""The search on explicit times, which knows every rule and measure."""

from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.rules import FORWARD, PLANT, TRADES, Support

SUPPORT = Support.of(
    FORWARD | PLANT | TRADES, CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"}
)
