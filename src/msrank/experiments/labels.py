"""The words that results carry."""

STAND_IN = "synthetic stand-in"
NOT_IN_CONFIG = "not in this config"
OTHER_FILE = "not the paper's file"

COSTS = {"unit": "unit costs", "nonuniform": "non-uniform costs"}  # in the order of every figure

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
