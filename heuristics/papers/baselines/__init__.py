"""The papers' baselines: algorithms of pymoo, on the papers' own decoders."""
