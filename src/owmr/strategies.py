"""The strategies, to pass as objects, and what a strategy of your own needs."""

from owmr.base_stock.axsater import Axsater
from owmr.base_stock.branch_and_bound import BranchAndBound
from owmr.base_stock.protocol import BaseStockOptimizer
from owmr.bounds.box import Box
from owmr.bounds.cost_split import CostSplit
from owmr.bounds.protocol import BoundGenerator, Bounds, IntervalRange
from owmr.evaluation.cycle import Cycle
from owmr.evaluation.exact import Exact
from owmr.evaluation.protocol import Evaluator
from owmr.evaluation.simulation import Simulation
from owmr.intervals.enumerate import Enumerate
from owmr.intervals.integer_ratio import IntegerRatio
from owmr.intervals.optimal import Optimal
from owmr.intervals.power_of_two import PowerOfTwo
from owmr.intervals.protocol import IntervalPolicy, Proposal, Toolkit
from owmr.intervals.roundy import Roundy

__all__ = [
    "Axsater",
    "BaseStockOptimizer",
    "BoundGenerator",
    "Bounds",
    "Box",
    "BranchAndBound",
    "CostSplit",
    "Cycle",
    "Enumerate",
    "Evaluator",
    "Exact",
    "IntegerRatio",
    "IntervalPolicy",
    "IntervalRange",
    "Optimal",
    "PowerOfTwo",
    "Proposal",
    "Roundy",
    "Simulation",
    "Toolkit",
]
