"""A position model in Pyomo, for HiGHS. Each file has its counterpart in the CP-SAT model."""

from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.rules import FORWARD, PLANT, TRADES, Support

SUPPORT = Support.of(
    FORWARD | PLANT | TRADES, CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"}
)
