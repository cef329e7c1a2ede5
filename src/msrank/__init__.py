"""Max-submodular ranking: one ranking of items for many demands, each with its own budget.

The names exported here are the public interface. Every submodule is internal.
"""

from msrank.algorithms import solve
from msrank.algorithms.bound import upper_bound
from msrank.objectives.activation import Activation
from msrank.objectives.additive import Additive
from msrank.objectives.coverage import Coverage
from msrank.objectives.custom import Custom
from msrank.objectives.facility_location import FacilityLocation
from msrank.problem import Problem, Ranking, evaluate
from msrank.ranking import rank

__version__ = "0.1.0"

__all__ = [
    "Activation",
    "Additive",
    "Coverage",
    "Custom",
    "FacilityLocation",
    "Problem",
    "Ranking",
    "evaluate",
    "rank",
    "solve",
    "upper_bound",
]
