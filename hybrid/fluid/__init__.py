"""The fluid bound: jobs rent machine time, and nothing else ties them together."""
