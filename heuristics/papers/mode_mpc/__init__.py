"""MODE/MPC: Song 2022."""
