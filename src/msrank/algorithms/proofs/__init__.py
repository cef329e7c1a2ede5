"""`upper_bound` and `exact`: how much any ranking can score."""
