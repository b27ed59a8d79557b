"""The kernels' data: the shop, a plan, saved plans, and what is minimised."""
