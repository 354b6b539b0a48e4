"""The intervals that retailers choose among, as rows of one table."""

import numpy as np

from owmr.costs.ample import ample_supply
from owmr.costs.deterministic import Line, affordable, retailer_cycle_stock
from owmr.costs.system import System
from owmr.stochastics.arrays import Floats, Ints, starts_of


class Options:
    """Rows of (kind, interval). Retailers in one block all take the block's cheapest row.

    A row's cost is c = ψ − h·E[B], with h the echelon holding cost. At its best level, ψ never
    rises with the warehouse's stock; nor does E[B]. Every bound of the search rests on that.
    """

    def __init__(self, system: System, kind: Ints, interval: Ints, block: Ints, block_of: Ints) -> None:
        self.kind, self.interval, self.block, self.block_of = kind, interval, block, block_of
        self.copies = np.bincount(block_of)
        self._starts = starts_of(np.bincount(block))
        self.holding, self.backorder_cost = system.holding[kind], system.backorder_cost[kind]
        self.echelon = self.holding - system.warehouse_holding

        ample = ample_supply(system, kind, interval)
        fixed = system.ordering(kind, interval) + system.upstream(kind, interval)
        self.ample_level, self.ample_psi = ample.level, fixed + ample.cost
        self.floor = fixed + ample.bound
        """c is at least this, plus the warehouse's holding cost on E[B]."""
        covered = system.mean[kind] * (system.lead[kind] + (interval + 1) / 2)
        self._psi_base = fixed - self.holding * covered

    def psi(self, row: Ints, level: Ints, backorders: Floats) -> Floats:
        holding = self.holding[row]
        return self._psi_base[row] + holding * level + (holding + self.backorder_cost[row]) * backorders

    def least(self, by_row: Floats) -> Floats:
        """The least value in each block, along the last axis."""
        return np.minimum.reduceat(by_row, self._starts, axis=-1)

    def cheapest_rows(self, cost: Floats) -> Ints:
        """Each block's cheapest row, and of those that tie, the shortest interval."""
        tied = np.flatnonzero(cost <= self.least(cost)[self.block])
        return tied[np.searchsorted(self.block[tied], np.arange(len(self.copies)))]


def fixed_options(system: System, interval: Ints) -> Options:
    """No choice: each retailer has the interval given for it."""
    stride = interval.max() + 1
    rows, block_of = np.unique(system.kind_of * stride + interval, return_inverse=True)
    return Options(system, *np.divmod(rows, stride), np.arange(len(rows)), block_of)


def free_options(system: System, warehouse_intervals: Ints, economic: Ints) -> Options:
    """Every interval that can be a retailer's best, at these warehouse intervals and any stock.

    One rival interval is priced with the longest queue that there can be. An interval whose
    floor is above that price loses to the rival at every stock.
    """
    kinds, upstream = system.kinds, warehouse_intervals[:, None]
    multiple = upstream * np.maximum(1, np.rint(economic / upstream)).astype(np.int64)
    kind = np.broadcast_to(kinds, multiple.shape).ravel()
    rival = system.next_allowed(kind, multiple.ravel())
    upstream = np.repeat(warehouse_intervals, len(kinds))
    delay = system.warehouse_lead + upstream - np.gcd(upstream, rival)
    dearer_holding = np.maximum(system.holding[kind], system.warehouse_holding)
    price = (
        system.ordering(kind, rival)
        + system.upstream(kind, rival)
        + ample_supply(system, kind, rival, delay).cost
        + dearer_holding * system.mean[kind] * delay
    )
    price = price.reshape(multiple.shape).max(axis=0) * (1 + 1e-9)

    stock, committed = retailer_cycle_stock(system), system.warehouse_holding * system.mean / 2
    line = Line(stock.slope + committed, stock.intercept + system.upstream(kinds, 0 * kinds))
    kind, interval = system.allowed(*affordable(system.ordering(kinds, 0 * kinds + 1), line, price))
    return Options(system, kind, interval, kind, system.kind_of)
