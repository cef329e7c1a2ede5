"""The words that results carry."""

from msrank.algorithms import METHODS

STAND_IN = "synthetic stand-in"
NOT_IN_CONFIG = "not in this config"
OTHER_FILE = "not the paper's file"
SMOOTHED = "Smoothed (CV)"

COSTS = {"unit": "unit costs", "nonuniform": "non-uniform costs"}  # in the order of every figure

_SPELLINGS = {"ag": "AG", "dp": "DP", "greedy-dp": "Greedy-DP"}
LABELS = {name: _SPELLINGS.get(name, name.title()) for name in METHODS}
