"""The backlog of a lone retailer."""

import numpy as np

from owmr.arrays import (
    Floats,
    Ints,
    padded,
    runs,
    sum_from_right,
    windows,
)
from owmr.budget import checkpoint
from owmr.probability.backlogs.base import Backlogs, Patterns
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.queue import Queue

_CLOSE = 50


class SoleBacklogs(Backlogs):
    """With one retailer the queue is all its own: B = (D − s)⁺, for the window's demand D."""

    def __init__(
        self, queue: Queue, patterns: Patterns, stock: Ints, pattern: Ints, demand: Floats
    ) -> None:
        super().__init__(queue, patterns, stock, pattern)
        self._shares = patterns.shares[pattern]
        self._demand = demand = demand[: self._shares.shape[1]]
        top = min(int(stock[-1]), demand.shape[1] - 1) + 1
        # [offset, s] are P(D > s) and E(D − s)⁺.
        beyond = np.zeros((len(demand), top))
        beyond[:, :-1], beyond[:, -1] = demand[:, 1:top], demand[:, top:].sum(axis=1)
        beyond = sum_from_right(beyond)
        further = demand[:, top:] @ np.arange(demand.shape[1] - top)
        excess = sum_from_right(beyond) + further[:, None]
        column = np.minimum(stock, top - 1)
        stockout = np.vecdot(self._shares, beyond.T[column])
        self.mean = self.rough_mean = np.vecdot(self._shares, excess.T[column])[:, None]
        self._no_stockout, self.is_exact = 1 - stockout, True
        self.wait_variance = (patterns.interval**2 - patterns.step**2)[pattern] / 12 * stockout

    def include_overshoot(self, cases: Ints) -> None:
        """It is never left out."""

    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        support = max(self._demand.shape[1] - int(self._stock[cases[0]]), 1)
        stock = np.minimum(self._stock[cases], self._demand.shape[1])
        pmf = np.empty((1, len(cases), cells := min(width, support)))
        # Stocks that lie close together share one product.
        for _, some in runs(stock // (cells + _CLOSE)):
            checkpoint()
            first, end = stock[some.start], stock[some.stop - 1] + cells
            beyond = padded(self._shares[cases[some]] @ self._demand[:, first:end], end - first)
            pmf[0, some] = windows(beyond, cells)[np.arange(len(beyond)), stock[some] - first]
        pmf[0, :, 0] = self._no_stockout[cases]
        return pmf
