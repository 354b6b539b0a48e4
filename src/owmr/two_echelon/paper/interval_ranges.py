"""The paper's section 4.3: from each facility's allocated cost to a range for its interval."""

from functools import cached_property

import numpy as np

from owmr.arrays import Floats, Ints, starts_of
from owmr.model import limits
from owmr.model.calendar import IntervalRange
from owmr.two_echelon.deterministic import affordable
from owmr.two_echelon.paper.cost_allocation import Allocation
from owmr.two_echelon.system import next_allowed

_TABLE_CELLS = 2e7


class AllocatedBounds:
    """For each split: Theorem 4's lower bound, and the ranges of inequality (22) at a ceiling."""

    def __init__(self, allocation: Allocation, ceiling: float) -> None:
        self._system = system = allocation.system
        self._warehouse, self._retailers = WarehouseCurve(allocation), RetailerCurves(allocation)
        self.lower_bounds: Floats = (
            self._warehouse.least + self._retailers.least @ system.copies + allocation.constant
        )
        # The margin keeps a policy that ties with the ceiling from being lost to rounding.
        self._slack = np.maximum(ceiling - self.lower_bounds, 0) + 1e-10 * ceiling

    def warehouse_range(self, split: int) -> IntervalRange:
        return self._warehouse.range(split, self._slack[split])

    def retailer_ranges(self, split: int) -> dict[str, IntervalRange]:
        by_kind, system = self._ranges_by_kind[split], self._system
        return {
            name: by_kind[kind] for name, kind in zip(system.names, system.kind_of, strict=True)
        }

    @cached_property
    def _ranges_by_kind(self) -> list[list[IntervalRange]]:
        return self._retailers.ranges(self._slack)


class WarehouseCurve:
    """c̲_0 for each split, tabled as far as a question needs.

    Stock costs never fall, so a scan may stop once they alone are past what it is looking for.
    """

    def __init__(self, allocation: Allocation) -> None:
        self._allocation, self._calendar = allocation, allocation.system.warehouse_calendar
        self._intervals = np.array([self._calendar.shortest])
        self._stock = allocation.warehouse_stock_costs(self._intervals)
        self._extend()
        while (
            self._can_extend()
            and (self._stock[:, -1] < self._costs.min(axis=1))[allocation.warehouse_rises].any()
        ):
            self._extend()
        # Beyond the table, the cost is at least the last stock cost and the least order cost.
        last = self._calendar.longest
        ordering = allocation.system.warehouse_ordering(np.array(last)) if last else 0
        self.least: Floats = np.minimum(self._costs.min(axis=1), self._stock[:, -1] + ordering)

    def range(self, split: int, slack: float) -> IntervalRange:
        budget, rises = self.least[split] + slack, self._allocation.warehouse_rises[split]
        while rises and self._can_extend() and self._stock[split, -1] <= budget:
            self._extend()
        kept = self._intervals[self._costs[split] <= budget].tolist()
        if self._stock[split, -1] > budget:
            return IntervalRange(kept[0], kept[-1])
        return IntervalRange((kept or self._intervals[-1:].tolist())[0], self._calendar.longest)

    @property
    def _costs(self) -> Floats:
        return self._stock + self._allocation.system.warehouse_ordering(self._intervals)

    def _can_extend(self) -> bool:
        last, system = int(self._intervals[-1]), self._allocation.system
        is_small = last * (system.warehouse_lead + last) * system.total_mean <= _TABLE_CELLS
        return is_small and last < (self._calendar.longest or limits.ECONOMIC_INTERVAL)

    def _extend(self) -> None:
        if self._can_extend():
            last = int(self._intervals[-1])
            stride = 1 + last // 2 + int(8 / (1 + self._allocation.system.total_mean / 200))
            end = next_allowed(self._calendar, np.array([last + stride]))[0]
            more = np.array(self._calendar.between(last + 1, int(end)))
            self._intervals = np.append(self._intervals, more)
            self._stock = np.hstack([self._stock, self._allocation.warehouse_stock_costs(more)])


class RetailerCurves:
    """c̲_j for each split and kind, less its constant.

    Order cost plus the deterministic line is convex and lies below c̲_j, so it says where a
    scan may stop. Where the line is level, c̲_j is only the order cost, and has no minimizer.
    """

    def __init__(self, allocation: Allocation) -> None:
        self._allocation, system = allocation, allocation.system
        kinds, line = system.kinds, allocation.line
        self._rises = line.slope > 0
        self._order_cost = system.ordering(kinds, np.ones_like(kinds))
        longest = system.next_allowed(kinds, np.full_like(kinds, limits.BASE_STOCK))
        self._longest = np.where(longest < limits.BASE_STOCK, longest, 0)
        limit = np.where(self._longest > 0, system.ordering(kinds, longest), 0)

        steepest = np.maximum(line.slope.max(axis=0), 1e-300)
        economic = np.sqrt(
            np.minimum(system.order_cost, steepest * limits.ECONOMIC_INTERVAL**2) / steepest
        )
        trial = system.next_allowed(
            kinds, np.where(self._rises.any(axis=0), economic, 1).astype(np.int64)
        )
        _, high = affordable(self._order_cost, line, self._costs(kinds, trial))
        reach = np.sqrt(_TABLE_CELLS / len(kinds) / (1 + system.mean)).astype(np.int64)
        high = np.where(self._rises, high, 0).max(axis=0).clip(trial, np.maximum(trial, reach))

        kind, interval = system.allowed(np.ones_like(high), high)
        stock = allocation.retailer_stock_costs(kind, interval)
        starts = starts_of(np.bincount(kind))
        tabled = np.minimum.reduceat(stock + system.ordering(kind, interval), starts, axis=1)
        after = system.next_allowed(kinds, high + 1)
        beyond = np.maximum(
            self._least_line_from(after), np.maximum.reduceat(stock, starts, axis=1)
        )
        least = np.minimum(tabled, np.where(after > high, beyond, np.inf))
        self.least: Floats = np.where(self._rises, least, limit)
        self._reach = reach

    def ranges(self, slack: Floats) -> list[list[IntervalRange]]:
        """[split][kind], given how far each split's bound is below the ceiling."""
        system, budget = self._allocation.system, self.least + slack[:, None]
        low, high = affordable(self._order_cost, self._allocation.line, budget)

        # A range too long to table keeps the wider one that the line gives.
        tabled = self._rises & (high <= self._reach)
        kind, interval = system.allowed(
            np.ones_like(system.kinds), np.where(tabled, high, 0).max(axis=0)
        )
        kept = (self._costs(kind, interval) <= budget[:, kind]) & tabled[:, kind]
        split, row = np.nonzero(kept)
        low[split, kind[row]], high[split, kind[row]] = interval[row], interval[row]
        np.minimum.at(low, (split, kind[row]), interval[row])
        np.maximum.at(high, (split, kind[row]), interval[row])
        high = np.where(self._rises, high, self._longest)
        return [
            [IntervalRange(first, last or None) for first, last in zip(*each, strict=True)]
            for each in zip(low.tolist(), high.tolist(), strict=True)
        ]

    def _costs(self, kind: Ints, interval: Ints) -> Floats:
        allocation = self._allocation
        return allocation.system.ordering(kind, interval) + allocation.retailer_stock_costs(
            kind, interval
        )

    def _least_line_from(self, interval: Ints) -> Floats:
        line = self._allocation.line
        best = np.sqrt(self._order_cost / np.where(self._rises, line.slope, np.inf)).clip(
            min=interval
        )
        least: Floats = self._order_cost / best + line(best)
        return least
