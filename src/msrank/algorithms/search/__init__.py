"""`refine`: local search from the best of the known rankings."""
