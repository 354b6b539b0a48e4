"""The backlog of a lone retailer."""

import numpy as np

from owmr.arrays import (
    Floats,
    Ints,
    distinct,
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
        self._demand = demand = demand[: patterns.shares.shape[1]]
        self._column = column = np.minimum(stock, demand.shape[1] - 1)
        # [offset, s] are P(D > s) and E(D − s)⁺.
        beyond = np.zeros((len(demand), top := int(column[-1]) + 1))
        beyond[:, :-1], beyond[:, -1] = demand[:, 1:top], demand[:, top:].sum(axis=1)
        beyond = sum_from_right(beyond)
        further = demand[:, top:] @ np.arange(demand.shape[1] - top)
        excess = sum_from_right(beyond) + further[:, None]
        columns, place = distinct(column)
        tails = np.array([beyond[:, columns], excess[:, columns]])
        stockout, mean = (patterns.shares @ tails)[:, pattern, place]
        self.mean = self.rough_mean = mean[:, None]
        self._no_stockout, self.is_exact = 1 - stockout, True
        self.wait_variance = (patterns.interval**2 - patterns.step**2)[pattern] / 12 * stockout

    def include_overshoot(self, cases: Ints) -> None:
        """It is never left out."""

    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        column = self._column[cases]
        pmf = np.empty((1, len(cases), cells := min(width, self._demand.shape[1] - column[0])))
        # Stocks that lie close together share one product.
        for _, some in runs(column // (cells + _CLOSE)):
            checkpoint()
            first, end = column[some.start], column[some.stop - 1] + cells
            patterns, pattern = distinct(self._pattern[cases[some]])
            mixed = self._patterns.shares[patterns] @ self._demand[:, first:end]
            pmf[0, some] = windows(padded(mixed, end - first), cells)[pattern, column[some] - first]
        pmf[0, :, 0] = self._no_stockout[cases]
        return pmf
