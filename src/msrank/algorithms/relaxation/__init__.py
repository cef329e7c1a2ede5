"""The linear relaxation of a ranking, solved through its dual. The bound and the search both draw on it."""
