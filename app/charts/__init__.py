"""Pictures of a schedule or a front."""

from batchshop.charts.loading import load_matplotlib

load_matplotlib()
