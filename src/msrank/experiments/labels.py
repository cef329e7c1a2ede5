"""The words that results carry."""

STAND_IN = "synthetic stand-in"

LABELS = {
    "greedy-u": "Greedy-U",
    "greedy-w": "Greedy-W",
    "subm": "Subm",
    "ag": "AG",
    "quality": "Quality",
    "random": "Random",
    "dp": "DP",
    "greedy-dp": "Greedy-DP",
    "refine": "Refine",
    "exact": "Exact",
}
