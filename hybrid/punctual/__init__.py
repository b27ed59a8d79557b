"""The punctual bound, on the late jobs of a one-step shop. It sees only timely batches."""
