"""What every route to the backlogs takes and gives."""

from abc import ABC, abstractmethod

import numpy as np

from owmr.arrays import (
    Floats,
    Ints,
    spans,
)
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.queue import Queue


class Patterns:
    """When retailers order, for some pairs of a warehouse interval and a step.

    The step is the gcd of that interval and a retailer's. The retailer orders 0, step, 2·step, …
    periods after the warehouse's last receipt, each equally often.

    Attributes:
        shares: [pattern, offset] is the share of orders that fall at the queue's offset.
        reach: [pattern] is the number of offsets up to its last.
    """

    def __init__(self, queue: Queue, interval: Ints, step: Ints) -> None:
        self.interval, self.step = interval, step
        pattern, position = spans(counts := interval // step)
        offset = queue.offsets.searchsorted(position * step[pattern])
        self.reach: Ints = offset[counts.cumsum() - 1] + 1
        self.shares = np.zeros((len(step), self.reach.max()))
        self.shares[pattern, offset] = 1 / counts[pattern]


class Backlogs(ABC):
    """Every retailer's B in several cases, each a stock and a pattern, by ascending stock.

    Attributes:
        mean: [case, retailer] is E[B].
        rough_mean: The same for what `pmf` gives until it is exact.
        wait_variance: [case] is about the variance of W.
        is_exact: Whether `pmf` includes the overshoot.
    """

    mean: Floats
    rough_mean: Floats
    wait_variance: Floats
    is_exact: bool

    def __init__(self, queue: Queue, patterns: Patterns, stock: Ints, pattern: Ints) -> None:
        self._queue, self._patterns, self._stock, self._pattern = queue, patterns, stock, pattern

    @property
    def pmf_mean(self) -> Floats:
        """[case, retailer] is the mean of what `pmf` gives."""
        return self.mean if self.is_exact else self.rough_mean

    @abstractmethod
    def include_overshoot(self, cases: Ints) -> None:
        """From now on `pmf` is exact, and is asked only for these ascending cases."""

    @abstractmethod
    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        """[member, case, b] is P(B = b), for ascending members of a group and ascending cases.

        It ends at the width, or sooner where B does.
        """
