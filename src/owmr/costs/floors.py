"""A floor on the cost of every policy with a given warehouse interval.

    C ≥ K₀/T₀ + transit + Σ_j min over T of [K_j/T + G_j(T) + θ_j·(ℓ_j(T₀) − G_j(T))⁺]

G is the ample-supply bound, ℓ the cycle-stock line and θ the shared part of holding. The floor
holds with targets, lumpy demand and cross-docks, and all but its first term rises with T₀.
"""

from functools import cached_property

import numpy as np

from owmr.costs.ample import ample_supply
from owmr.costs.deterministic import affordable, relaxed_interval, retailer_cycle_stock, shared_part
from owmr.costs.system import System, next_allowed
from owmr.model import limits
from owmr.stochastics.arrays import Floats, Ints, chunks, starts_of


class Floors:
    """The floor of one system, at any warehouse interval."""

    def __init__(self, system: System) -> None:
        self._system, kinds = system, system.kinds
        self._line, self._shared = retailer_cycle_stock(system), shared_part(system)
        self.transit = system.warehouse_holding * float(system.copies @ (system.mean * system.lead))
        economic = np.sqrt(system.order_cost / self._line.slope).round().astype(np.int64)
        self.economic = system.next_allowed(kinds, economic)
        """Each kind's best interval, were it alone and its demand certain."""

        # G is tabled as far as it can matter to a retailer alone. Beyond that, ℓ stands for it.
        budget = (
            system.ordering(kinds, self.economic) + ample_supply(system, kinds, self.economic).bound
        )
        _, high = affordable(system.ordering(kinds, np.ones_like(kinds)), self._line, budget)
        high = np.maximum(high, self.economic)
        self._kind, interval = system.allowed(np.ones_like(high), high)
        self._starts = starts_of(np.bincount(self._kind))
        self._stock = ample_supply(system, self._kind, interval).bound
        self._ordering = system.ordering(self._kind, interval)
        self._beyond = system.next_allowed(kinds, high + 1)
        self._has_beyond = self._beyond > high

    @property
    def rises(self) -> bool:
        """Whether the floor grows without limit. It does unless the warehouse holds for free."""
        return bool(self._shared.any())

    def __call__(self, interval: Ints) -> Floats:
        return self._system.warehouse_ordering(interval) + self._rising_part(interval)

    @cached_property
    def lowest(self) -> tuple[int, float]:
        """The allowed warehouse interval with the least floor, and that floor."""
        doubling = next_allowed(self._system.warehouse_calendar, 2 ** np.arange(17))
        intervals, floors = self.within(float(self(doubling).min()))
        return int(intervals[floors.argmin()]), float(floors.min())

    def within(self, ceiling: float) -> tuple[Ints, Floats]:
        """The allowed warehouse intervals whose floor is within the ceiling, and their floors.

        Where the floor is level and the calendar endless, the shortest stands for them all.
        """
        calendar, ceiling = self._system.warehouse_calendar, ceiling * (1 + 1e-12)
        end, last = calendar.shortest, calendar.longest
        if self.rises:
            while end < (last or np.inf) and self._rising_part(np.array([end]))[0] <= ceiling:
                end += 4 + end // 2
        intervals = np.array(calendar.between(1, end if self.rises else last or end))
        floors = self(intervals)
        return intervals[floors <= ceiling], floors[floors <= ceiling]

    def retailer_ranges(self, ceiling: float) -> tuple[Ints, Ints]:
        """Each kind's shortest and longest interval in any policy within the ceiling."""
        system = self._system
        intervals, floors = self.within(ceiling)
        slack = ceiling * (1 + 1e-12) - floors
        budgets = self._retailer_parts(intervals) + slack[:, None]
        ordering = system.ordering(system.kinds, np.ones_like(system.kinds))
        low, high = affordable(ordering, self._line, budgets.max(axis=0))

        # The table sharpens the line's answer wherever it is small enough to build.
        high = np.minimum(high, limits.BASE_STOCK)
        tabled = high**2 * (1 + system.mean) <= 2e7 / len(high)
        kind, interval = system.allowed(low, np.where(tabled, high, 0))
        stock = ample_supply(system, kind, interval).bound
        kept = np.zeros(len(kind), dtype=bool)
        for part in chunks(len(intervals), len(kind)):
            parts = system.ordering(kind, interval) + self._blend(kind, stock, intervals[part])
            kept |= (parts <= budgets[part, kind]).any(axis=0)
        low[tabled], high[tabled] = high[tabled], low[tabled].copy()
        np.minimum.at(low, kind[kept], interval[kept])
        np.maximum.at(high, kind[kept], interval[kept])
        return low, high

    def _rising_part(self, interval: Ints) -> Floats:
        sums = [
            self._retailer_parts(interval[part]) @ self._system.copies
            for part in chunks(len(interval), len(self._kind))
        ]
        return self.transit + np.concatenate(sums)

    def _retailer_parts(self, interval: Ints) -> Floats:
        """[warehouse interval, kind] is the retailer's term of the floor."""
        system, line, shared = self._system, self._line, self._shared
        tabled = self._ordering + self._blend(self._kind, self._stock, interval)

        order_cost = system.ordering(system.kinds, self._beyond) * self._beyond
        upstream = interval[:, None].astype(float)
        own_slope, shared_slope = (1 - shared) * line.slope, shared * line.slope
        best = relaxed_interval(order_cost, own_slope, shared_slope, upstream).clip(
            min=self._beyond
        )
        beyond = order_cost / best + line(best) + shared_slope * (upstream - best).clip(min=0)
        beyond[:, ~self._has_beyond] = np.inf
        return np.minimum(np.minimum.reduceat(tabled, self._starts, axis=1), beyond)

    def _blend(self, kind: Ints, stock: Floats, interval: Ints) -> Floats:
        forced = self._line(interval[:, None])[:, kind]
        return stock + self._shared[kind] * np.maximum(forced - stock, 0)
