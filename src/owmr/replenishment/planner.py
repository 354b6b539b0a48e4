"""Follows the sales period by period, and gives the ordering rule for the period to come."""

from collections.abc import Sequence

import numpy as np

from owmr.arrays import Bools, Floats, Ints
from owmr.forecasting.outlook import Tracker
from owmr.replenishment.censoring import demand_given_sales
from owmr.replenishment.cover import Cover, cover_of
from owmr.replenishment.forecast_rule import ForecastRule
from owmr.replenishment.horizons import Horizons
from owmr.replenishment.rehearsal import Rehearsal, rehearsal_length
from owmr.replenishment.targets import pools_of, stockout_chances
from owmr.simulation.chain import Chain
from owmr.simulation.stepping import Stock

_REHEARSED_CELLS = 100_000
"""Store periods in a year's rehearsal. Past that, it is run on a sample of the items."""


class Planner:
    """A decision depends on the sales before it alone, and not on which others are asked for.

    Args:
        items: A chain for each item. The tracker's series are their stores, in order.
        period: The first to be observed.
        decisions: The periods for which a rule will be asked.
        year: The periods in one.
    """

    def __init__(
        self, items: Sequence[Chain], tracker: Tracker, period: int, decisions: range, year: int
    ) -> None:
        self.chain, self._tracker, self._period = Chain.joined(items), tracker, period
        self._pool = pools_of(self.chain)
        self._year = year
        self._earliest = period + min(year // 6, 14)

        order = np.argsort([each.lot.min() for each in items], kind="stable")
        sizes = np.cumsum([len(items[each].stores) for each in order])
        sample = np.sort(order[: 1 + np.searchsorted(sizes, _REHEARSED_CELLS / year)])
        self._sample = Chain.joined([items[each] for each in sample])
        self._sampled = np.flatnonzero(np.isin(self.chain.item[self.chain.stores], sample))
        self._last_use = {self._rehearsal_start(each): each for each in decisions}
        self._rehearsals = {start: Rehearsal(self._sample, year) for start in self._last_use}

    def observe(self, units: Floats, in_stock: Bools) -> None:
        """Where customers walk away from an empty shelf, demand was at least the sales."""
        units, is_known = units.copy(), in_stock.copy()
        if len(own := np.flatnonzero(self.chain.is_lost[self.chain.stores] & ~in_stock)):
            is_known[own], lots = units[own] > 0, self.chain.lots(self._period)[self.chain.stores]
            units[own] = demand_given_sales(self._tracker.outlook(1, own), units[own], lots[own])
        running = [
            each
            for start, each in self._rehearsals.items()
            if start <= self._period < self._last_use[start]
        ]
        if running:
            cover = self._cover(self._sample, self._sampled)
            for rehearsal in running:
                rehearsal.run(self._period, cover, units[self._sampled])
        self._tracker.observe(units, is_known)
        self._period += 1

    def rule(self, stock: Stock) -> ForecastRule:
        """For the period after those observed. Any past the last decision are not rehearsed."""
        cover = self._cover(self.chain, np.arange(len(self.chain.stores)))
        start = self._rehearsal_start(min(self._period, max(self._last_use.values())))
        margins = np.array(self._rehearsals[start].margins())[:, None]
        stockout = stockout_chances(self.chain, cover, margins, self._pool)
        return ForecastRule(self.chain, cover, stock, stockout)

    def _rehearsal_start(self, decision: int) -> int:
        """Rehearsals start at fixed half years, so that one serves many decisions."""
        half = self._year // 2
        return max((decision - rehearsal_length(self._year)) // half * half, self._earliest)

    def _cover(self, chain: Chain, series: Ints) -> Cover:
        """It looks two months past the horizons. Beyond two years, the last period is repeated."""
        horizons, foresight = Horizons.of(chain, self._period), self._year // 6
        outlook = self._tracker.outlook(min(horizons.longest, 2 * self._year) + foresight, series)
        return cover_of(chain, horizons, outlook, foresight)
