"""A floor for low warehouse stocks, which a target would otherwise have the search walk through.

If the shelf is empty w periods before the warehouse's receipt, every later unit waits. A retailer
is then supplied as from a cross-dock with lead time w, but for a backlog that only makes its level
random. So with G_w the ample-supply bound at a lead time w longer, φ ≥ G_w(T₀), whatever its own
interval. That holds at every stock that is all but sure to run out so early.
"""

import numpy as np

from owmr.arrays import Floats, Ints
from owmr.probability.streams import POOLED
from owmr.two_echelon.ample_supply import ample_supply
from owmr.two_echelon.cost import fixed_cost
from owmr.two_echelon.search.candidates import Candidates
from owmr.two_echelon.system import System

_RISK = 0.004
"""The chance that the shelf lasts longer. Such cycles count as if they cost nothing."""
_WAITS = (1, 2, 3, 4, 6)
_WORTH = 0.25
"""Stocks whose holding cost is less than this share of the total are quicker to search."""


def too_little_stock(
    system: System, candidates: Candidates, intervals: Ints, ceiling: float
) -> Ints:
    """[interval] is a stock up to which none costs less than the ceiling, or else −1."""
    stock, unsettled = np.full_like(intervals, -1), np.arange(len(intervals))
    for wait in _WAITS if system.has_targets else ():
        time = system.warehouse_lead - wait
        if time <= 0 or not len(unsettled):
            break
        (runs_out,) = system.pooled.least(POOLED, time, _RISK)
        if runs_out * system.holding.max() < _WORTH * ceiling:
            break
        is_ruled_out = low_stock_floors(system, candidates, intervals[unsettled], wait) >= ceiling
        stock[unsettled[is_ruled_out]], unsettled = runs_out, unsettled[~is_ruled_out]
    return stock


def low_stock_floors(system: System, candidates: Candidates, intervals: Ints, wait: int) -> Floats:
    """[interval] is a floor on the cost at stocks that run out `wait` periods before a receipt."""
    kinds, kind, own = system.kinds, candidates.kind, candidates.interval
    delayed = ample_supply(
        system, kinds.repeat(len(intervals)), np.tile(intervals, len(kinds)), wait, 1 - _RISK
    ).bound.reshape(len(kinds), -1)
    stock_cost = np.maximum(delayed[kind].T, candidates.ample_bound)
    # The warehouse pays for units in transit, and for those that await the retailer's next order.
    held = system.lead[kind] + (own - np.gcd(intervals[:, None], own)) / 2
    rows = (
        fixed_cost(system, kind, own)
        + stock_cost
        + system.warehouse_holding * system.mean[kind] * held
    )
    fixed = system.warehouse_ordering(intervals) + system.warehouse_surcharge(intervals)
    return fixed + candidates.least(rows) @ candidates.copies
