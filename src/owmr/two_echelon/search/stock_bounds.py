"""Lower bounds on the cost at every stock in a range, from the points on either side of it."""

import numpy as np

from owmr.arrays import Floats, Ints, chunks
from owmr.two_echelon.cost import warehouse_cost
from owmr.two_echelon.search.candidates import Candidates
from owmr.two_echelon.search.points import Points
from owmr.two_echelon.system import System


def range_bounds(
    system: System, candidates: Candidates, points: Points, left: Ints, right: Ints
) -> Floats:
    """For each i, a floor on the cost at the stocks strictly between left[i] and right[i]."""
    bounds = np.empty(len(left))
    for at in chunks(len(left), 4 * len(candidates.kind)):
        bounds[at] = _bounds(system, candidates, points, left[at], right[at])
    return bounds


def _bounds(
    system: System, candidates: Candidates, points: Points, left: Ints, right: Ints
) -> Floats:
    interval, stock = points.interval[left], points.stock[left]
    intercept, slope, most = points.intercept[right], points.slope[right], points.backlog[left]
    at_left = warehouse_cost(system, interval, np.maximum(stock, 0))

    # A unit of stock shortens the whole queue by at most one, and no slope is above the
    # warehouse's holding cost. So the lines and the warehouse's terms are least at the left.
    bound: Floats = (
        at_left + candidates.least(candidates.bound(intercept, slope, most)) @ candidates.copies
    )
    if not system.has_targets:
        return bound

    # A target makes slopes fall, and then each term at its own best end can be tighter.
    least = points.backlog[right]
    lines = intercept + np.minimum(slope * most, slope * least)
    apart = candidates.least(np.maximum(lines, candidates.floor + system.warehouse_holding * least))
    retailers = apart @ candidates.copies
    bound = np.maximum(bound, warehouse_cost(system, interval, stock + 1) + retailers)

    # Stock that moves up from one retailer's shelf serves it no better. So its cost and the
    # warehouse's, together, fall from the left only by what that stock saves in holding.
    block, rows = candidates.largest
    added = points.stock[right] - np.maximum(stock, 0)
    unused = added[:, None] - (most[:, rows] - least[:, rows])
    saving = max(system.holding[candidates.kind[rows.start]] - system.warehouse_holding, 0)
    largest = (
        points.intercept[left, rows] + points.slope[left, rows] * most[:, rows] - saving * unused
    )
    from_left: Floats = at_left + retailers - apart[:, block] + largest.min(axis=1)
    return np.maximum(bound, from_left)
