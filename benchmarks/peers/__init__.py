"""Other tools, as functions that `batchshop.bench` runs and checks like any method."""
