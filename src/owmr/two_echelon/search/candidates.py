"""The intervals that retailers choose among, as rows of one table."""

import math

import numpy as np

from owmr.arrays import Floats, Ints, starts_of
from owmr.two_echelon.ample_supply import AmpleSupply, ample_supply
from owmr.two_echelon.cost import fixed_cost, ordering_and_pipeline_cost, retailer_cost
from owmr.two_echelon.deterministic import Line
from owmr.two_echelon.lower_bound import LowerBound
from owmr.two_echelon.system import System


class Candidates:
    """Rows of (kind, interval). Retailers in one block all take the block's cheapest row.

    A row's cost c includes the warehouse's holding cost on the retailer's backlog, B.

    Attributes:
        block_of: [retailer] is its block.
        copies: [block] is the number of its retailers.
        ample_level: [row] is the best level with no backlog.
        ample_cost: [row] is c at that level.
        ample_bound: [row] is G, which is below φ under any backlog.
        floor: [row] + h₀·E[B] is below c under any backlog.
        least_total: Σ c is never below this.
        largest: The block with the most demand, and its rows.
    """

    def __init__(
        self,
        system: System,
        kind: Ints,
        interval: Ints,
        block: Ints,
        block_of: Ints,
        ample: AmpleSupply,
    ) -> None:
        self.kind, self.interval, self.block, self.block_of = kind, interval, block, block_of
        self._system, self.copies, self._counts = system, np.bincount(block_of), np.bincount(block)
        self._starts = starts_of(self._counts)

        fixed = ordering_and_pipeline_cost(system, kind, interval)
        self.ample_level, self.ample_cost = ample.level, fixed + ample.cost
        self.ample_bound, self.floor = ample.bound, fixed + ample.bound
        self.least_total = float(self.least(self.floor) @ self.copies)
        largest = int(system.mean[kind[self._starts]].argmax())
        first = int(self._starts[largest])
        self.largest = largest, slice(first, first + int(self._counts[largest]))

    def cost(self, row: Ints, level: Ints, backlog: Floats, backorders: Floats) -> Floats:
        """c for some rows."""
        kind, interval = self.kind[row], self.interval[row]
        return retailer_cost(self._system, kind, interval, level, backlog, backorders)

    def bound(self, intercept: Floats, slope: Floats, backlog: Floats) -> Floats:
        """[point, row] is the better of two floors on c: the given line in E[B], and its own."""
        own = self.floor + self._system.warehouse_holding * backlog
        return np.maximum(intercept + slope * backlog, own, out=own)

    def least(self, by_row: Floats) -> Floats:
        """The least value in each block, along the last axis."""
        return np.minimum.reduceat(by_row, self._starts, axis=-1)

    def by_row(self, by_block: Floats) -> Floats:
        """Each block's value, repeated for its rows along the last axis."""
        return by_block.repeat(self._counts, axis=-1)

    def cheapest_rows(self, cost: Floats) -> Ints:
        """Each block's cheapest row, and of those that tie, the shortest interval."""
        tied = (cost <= self.by_row(self.least(cost))).nonzero()[0]
        return tied[self.block[tied].searchsorted(np.arange(len(self.copies)))]


def fixed_candidates(system: System, interval: Ints) -> Candidates:
    """No choice: each retailer has the interval given for it."""
    stride = interval.max() + 1
    rows, block_of = np.unique(system.kind_of * stride + interval, return_inverse=True)
    kind, interval = np.divmod(rows, stride)
    ample = ample_supply(system, kind, interval)
    return Candidates(system, kind, interval, np.arange(len(rows)), block_of, ample)


def free_candidates(
    system: System, warehouse_intervals: Ints, floors: LowerBound, ceiling: float = math.inf
) -> Candidates | None:
    """Every interval that can be a retailer's best, at these warehouse intervals and any stock.

    Those that alone would take the cost past the ceiling are left out. If a retailer is then left
    with none, so is the result.
    """
    economic, supplies = floors.economic, floors.supplies
    price = _rival_price(system, warehouse_intervals, economic)
    committed = system.warehouse_holding * system.mean / 2
    pipeline = Line(committed, committed * (2 * system.lead + 1))
    # The warehouse's stock includes λ·(T − g)/2 for each retailer, and g is at most T₀.
    longest = warehouse_intervals[-1]
    ordering = system.warehouse_ordering(warehouse_intervals).min()
    spare = ceiling - ordering - system.copies @ (floors.alone + 2 * committed * system.lead)
    price = np.minimum(price, floors.alone + spare / system.copies + pipeline(longest)) * (1 + 1e-9)

    kind, interval = system.allowed(*supplies.affordable(pipeline, price, economic))
    ample = supplies.at_least(kind, interval, economic)
    is_kept = ordering_and_pipeline_cost(system, kind, interval) + ample.bound <= price[kind]
    is_kept &= (
        fixed_cost(system, kind, interval) + ample.bound
        <= ((floors.alone + spare / system.copies) * (1 + 1e-9))[kind]
    )
    kept = is_kept.nonzero()[0]
    if not np.bincount(kind[kept], minlength=len(price)).all():
        return None
    return Candidates(system, kind[kept], interval[kept], kind[kept], system.kind_of, ample[kept])


def multiples_near(system: System, warehouse_intervals: Ints, economic: Ints) -> Ints:
    """[warehouse interval, kind] is a good interval: the multiple near its economic one."""
    upstream = warehouse_intervals[:, None]
    multiple = upstream * np.maximum(1, np.rint(economic / upstream)).astype(np.int64)
    kind = np.tile(system.kinds, len(upstream))
    return system.nearest_allowed(kind, multiple.ravel()).reshape(multiple.shape)


def _rival_price(system: System, warehouse_intervals: Ints, economic: Ints) -> Floats:
    """For each kind, a price such that an interval whose floor is above it is never the best.

    It is the cost of one rival interval, with the longest queue that there can be. One table
    serves all the warehouse intervals: that of the longest rival and queue, whose level suffices
    for the others and leaves their spare units on the shelf.
    """
    kinds, upstream = system.kinds, warehouse_intervals[:, None]
    rival = multiples_near(system, warehouse_intervals, economic)
    longest_offset = upstream - np.gcd(upstream, rival)
    delay = system.warehouse_lead + longest_offset
    longest, longest_delay = rival.max(axis=0), delay.max(axis=0)
    spare = system.mean * (longest_delay - delay + (longest - rival) / 2)
    # Under Poisson demand and with no target, a longer queue never lowers a stock cost, and
    # nor does a longer interval.
    is_steady = (system.target == 0) & system.is_poisson
    stock = ample_supply(system, kinds, longest, longest_delay).cost
    stock = stock + np.where(system.target == 0, 0, system.holding * spare)
    dearer_holding = np.maximum(system.holding, system.warehouse_holding)
    queue_cost = dearer_holding * system.mean * np.where(is_steady, longest_offset, delay)
    price: Floats = (ordering_and_pipeline_cost(system, kinds, rival) + stock + queue_cost).max(
        axis=0
    )
    return price
