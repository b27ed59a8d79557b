"""The search for waits, deadlines, breaks, resources, tariffs, pins and tie-breaks."""

from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.rules import FORWARD, PLANT, Support

SUPPORT = Support.of(FORWARD | PLANT, CLASSIC_MEASURES | {"energy_cost", "changes"})
