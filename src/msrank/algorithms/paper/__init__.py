"""The algorithms and baselines of the paper, under its names."""
