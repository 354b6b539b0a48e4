"""The paper's sections 4.1 and 4.2: a floor on the cost that is allocated to each facility.

Each retailer's holding and backorder costs are split between a component made at the warehouse
and one added at the retailer. Theorem 4 then bounds the cost by Σ c̲_j(T_j). Apart from its order
cost, each c̲_j never falls as its interval grows.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from owmr.arrays import Bools, Floats, Ints, first_true
from owmr.model.fields import Share
from owmr.model.network import Network
from owmr.probability.cycle_demand import cycle_demands
from owmr.two_echelon.ample_supply import stock_costs
from owmr.two_echelon.deterministic import cycle_stock
from owmr.two_echelon.system import System, system_of

Split = Share | Mapping[str, Share]
"""The share of a cost that goes to the warehouse: one for all retailers, or one for each."""


class Allocation:
    """Several splits at once: shares are arrays of [split, kind], and results [split, …]."""

    def __init__(self, system: System, backorder_share: Floats, holding_share: Floats) -> None:
        self.system = system
        # A negative echelon cost has no bound, but a cheaper warehouse only lowers the cost.
        self._warehouse_holding = min(system.warehouse_holding, float(system.holding.min()))
        echelon = system.holding - self._warehouse_holding
        self._passed_holding = holding_share * echelon
        self._passed_shortage = backorder_share * system.backorder_cost + self._warehouse_holding
        self._kept_holding = echelon - self._passed_holding
        self._kept_shortage = (1 - backorder_share) * system.backorder_cost

        self.line = cycle_stock(system.mean, self._kept_holding, self._kept_shortage, 0)
        """Below each retailer's stock cost, by Jensen's inequality. Where level, so is the cost."""
        self._steepest = self._passed_shortage.min(axis=1)
        self.warehouse_rises = (self._warehouse_holding > 0) & (
            self._steepest > self._warehouse_holding
        )

    def retailer_stock_costs(self, kind: Ints, interval: Ints) -> Floats:
        """[split, row] is c̲_j without its order cost or its constant."""
        costs = np.empty((len(self._steepest), len(kind)))
        for rows, table in cycle_demands(
            self.system.streams, kind, self.system.lead[kind], interval
        ):
            holding = self._kept_holding[:, kind[rows], None]
            shortage = self._kept_shortage[:, kind[rows], None]
            costs[:, rows] = stock_costs(table, holding, shortage).min(axis=-1)
        return np.where(self.line.slope[:, kind] > 0, costs, 0)

    @property
    def constant(self) -> Floats:
        """[split] is the sum of the retailers' constants, g_j⁰(S_j)."""
        return self._component_zero[0]

    def warehouse_costs(self, interval: Ints) -> Floats:
        """[split, interval] is c̲_0."""
        return self.system.warehouse_ordering(interval) + self.warehouse_stock_costs(interval)

    def warehouse_stock_costs(self, interval: Ints) -> Floats:
        system, holding = self.system, self._warehouse_holding
        _, full_stock, steps = self._component_zero
        costs = np.zeros((len(steps), len(interval)))
        if holding == 0:
            return costs
        pooled, same = system.pooled, np.zeros_like(interval)
        for rows, table in cycle_demands(pooled, same, same + system.warehouse_lead - 1, interval):
            unreceived = table.mean + system.total_mean
            for split, each in enumerate(steps):
                shortfall_cost = _least_cost(table.pmf, each, self._steepest[split], holding)
                costs[split, rows] = holding * (full_stock[split] - unreceived) + shortfall_cost
        return costs

    @cached_property
    def _component_zero(self) -> tuple[Floats, Floats, list[Floats]]:
        """For each split: Σ g_j⁰(S_j), Σ S_j, and the cost of each unit short of that, ascending.

        The cheapest way to be short takes units from whichever retailers miss them least. With
        no holding cost passed up, S_j is the end of the table, which stands for the limit.
        """
        system, splits = self.system, len(self._steepest)
        constant, full_stock = np.zeros((2, splits))
        steps: list[list[Floats]] = [[] for _ in range(splits)]
        for rows, table in cycle_demands(
            system.streams, system.kinds, system.lead, np.ones_like(system.kinds)
        ):
            holding = self._passed_holding[:, rows, None]
            shortage = self._passed_shortage[:, rows, None]
            gain = (holding + shortage) * table.stockout - holding
            wanted = np.logical_and.accumulate(gain > 0, axis=-1)
            copies = system.copies[rows]
            least = np.where(
                holding[..., 0] > 0, stock_costs(table, holding, shortage).min(axis=-1), 0
            )
            constant += least @ copies
            full_stock += wanted.sum(axis=-1) @ copies
            for split, each in enumerate(wanted):
                steps[split].append(np.repeat(gain[split][each], copies[np.nonzero(each)[0]]))
        merged = [np.sort(np.concatenate(each)) for each in steps]
        return (
            constant,
            full_stock,
            [each[each < cap] for each, cap in zip(merged, self._steepest, strict=True)],
        )


def allocate(network: Network, splits: Sequence[tuple[Split, Split]]) -> Allocation:
    """The allocation for each pair of (backorder share, holding share)."""
    by_name = any(isinstance(each, Mapping) for pair in splits for each in pair)
    system = System(network, merge_identical=False) if by_name else system_of(network)
    shares = np.empty((2, len(splits), len(system.kinds)))
    for index, pair in enumerate(splits):
        for side, split in enumerate(pair):
            each = [split[name] for name in system.names] if isinstance(split, Mapping) else split
            shares[side, index, system.kind_of] = each
    return Allocation(system, *shares)


def _least_cost(pmf: Floats, steps: Floats, steepest: float, holding: float) -> Floats:
    """For each row's demand Y, the least over i of E R(i + Y) − holding·i.

    R(n) is the cost of being n units short: the first n steps, then the steepest for ever.
    """
    count, width = pmf.shape
    slopes = np.concatenate([np.zeros(width), steps, np.full(width, steepest)])
    slope_windows = np.lib.stride_tricks.sliding_window_view(slopes, width)

    def dearer_than_holding(rows: Ints, start: Ints) -> Bools:
        mean_slope: Floats = np.vecdot(pmf[rows], slope_windows[start])
        return mean_slope >= holding

    start = first_true(
        dearer_than_holding, np.zeros(count, np.int64), np.full(count, width + len(steps))
    )
    shortfall_cost = (np.cumsum(slopes) - slopes)[start[:, None] + np.arange(width)]
    least: Floats = np.vecdot(pmf, shortfall_cost) - holding * (start - width)
    return least
