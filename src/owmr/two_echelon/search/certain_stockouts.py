"""A floor for all the stocks below one that is certain to run out, under Poisson demand.

Each unit less at the warehouse is then one more in its queue, and whose it is does not depend on
the rest. That only makes a retailer's level random, and moves a unit's holding cost from one term
to another. So the cost at a stock, with each target priced in, is a floor for every smaller one.

This matters where demand is so steady that a target needs no safety stock. Thousands of stocks
then cost nearly the same, and the lines of the search would exclude them only one by one.
"""

import numpy as np

from owmr.arrays import Floats
from owmr.probability.streams import POOLED
from owmr.two_echelon.ample_supply import priced_levels
from owmr.two_echelon.cost import ordering_and_pipeline_cost, warehouse_cost
from owmr.two_echelon.search.subproblems import Subproblems
from owmr.two_echelon.system import System

_CLOSE = 200
"""Fewer stocks than this are quicker to search than to bound."""
_LEAST_TAIL = 1e-14
"""Costs that call for a smaller tail would magnify the rounding of a transform."""


def surely_used_stock(system: System) -> int:
    """The most stock that the floor serves, or −1. Any more may outlast the lead time."""
    if not (system.is_poisson and system.has_targets) or system.streams.tail < _LEAST_TAIL:
        return -1
    return int(system.pooled.least(POOLED, system.warehouse_lead)[0])


def last_too_dear(
    subproblems: Subproblems, interval: int, first: int, last: int, ceiling: float
) -> int:
    """A stock up to the last, up to which none costs less than the ceiling; or else first − 1."""
    stock = last
    while last - first > _CLOSE:
        if floor_below(subproblems, interval, stock) >= ceiling:
            first = stock + 1
        else:
            last = stock - 1
        stock = (first + last) // 2
    return first - 1


def floor_below(subproblems: Subproblems, interval: int, stock: int) -> float:
    """A floor on the cost at this stock and every smaller one."""
    system, candidates = subproblems.system, subproblems.candidates
    point, kind = (np.array([interval]), np.array([stock])), candidates.kind
    backlogs, (case,) = subproblems.backlogs(*point)
    cost: Floats = ordering_and_pipeline_cost(system, kind, candidates.interval)
    cost += system.warehouse_holding * backlogs.mean[case, kind]
    for row in range(len(kind)):
        table = subproblems.losses.at_all_levels(backlogs, case[row], row)
        cost[row] += priced_levels(system, kind[row, None], table)[2].min()
    return float(warehouse_cost(system, *point)[0] + candidates.least(cost) @ candidates.copies)
