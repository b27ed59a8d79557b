"""A folder for each way to represent a plan. No engine imports another."""
