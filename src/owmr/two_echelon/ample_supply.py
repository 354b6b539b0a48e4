"""G(T): a retailer's least holding and backorder cost when its supplier never runs out."""

import numpy as np
from attrs import frozen

from owmr import kernels
from owmr.arrays import Floats, Ints, chunks, run_starts, spans
from owmr.budget import checkpoint
from owmr.model import limits
from owmr.probability.cycle_demand import CycleDemand, cycle_demands
from owmr.probability.cycle_recurrence import suits_recurrence
from owmr.two_echelon.deterministic import Line, affordable, retailer_cycle_stock
from owmr.two_echelon.system import System

_RUNG = 1.4
_QUICK_CELLS, _MANY_CUSTOMERS = 300_000, 100
_CHUNKS_AT_ONCE = 100
"""The compiled loop keeps no tables, so it stops only now and then, for the time limit."""


@frozen(eq=False)
class AmpleSupply:
    """For each row: the best level that meets the target, and its cost.

    `bound` is at most the cost under any queue at the warehouse. With a target it is below
    `cost`, since a random queue acts as a mix of levels, which can meet a target more cheaply.
    """

    level: Ints
    cost: Floats
    bound: Floats

    def __getitem__(self, rows: Ints) -> "AmpleSupply":
        return AmpleSupply(self.level[rows], self.cost[rows], self.bound[rows])


def ample_supply(
    system: System, kind: Ints, interval: Ints, delay: Ints | int = 0, share: float = 1
) -> AmpleSupply:
    """Solve each row of (kind, interval), with `delay` added to its lead time.

    Only this share of the cycles count. The others cost nothing, and fill all their demand.
    """
    lead = system.lead[kind] + delay
    cycles = np.array([kind, lead, interval, system.sufficient_level(kind, lead + interval) + 1])
    level, (cost, bound) = np.empty_like(kind), np.empty((2, len(kind)))
    left = np.arange(len(kind))
    if kernels.compiled and len(kind):
        suits = suits_recurrence(system.streams, *cycles)
        quick, left = left[suits], left[~suits]
        for part in chunks(len(quick), int(cycles[-1].max()) // _CHUNKS_AT_ONCE):
            checkpoint()
            rows = quick[part]
            level[rows], cost[rows], bound[rows] = _compiled(system, cycles[:, rows], share)
    for batch, table in cycle_demands(system.streams, *cycles[:, left]):
        rows = left[batch]
        level[rows], cost[rows], priced = priced_levels(system, kind[rows], table, share)
        bound[rows] = priced.min(axis=1)
    return AmpleSupply(level, cost, np.minimum(bound, cost))


def _compiled(system: System, cycles: Ints, share: float) -> Floats:
    """The level, cost and bound of `priced_levels` under the recurrence, with no table kept."""
    assert kernels.compiled, "the caller has asked"
    costs = share * system.holding, share * system.backorder_cost
    terms = np.array([*costs, system.stockout_limit, system.unfilled_limit / share])
    found, laws = np.empty((3, cycles.shape[1])), system.streams.negative_binomial.parameters
    kernels.compiled.priced_levels(laws, np.ascontiguousarray(cycles), terms, found)
    return found


def priced_levels(
    system: System, kind: Ints, table: CycleDemand, share: float = 1
) -> tuple[Ints, Floats, Floats]:
    """Each row's best level, its cost, and [row, y], the cost at y with any target priced in."""
    kind = kind[:, None]
    priced = costs = stock_costs(
        table, share * system.holding[kind], share * system.backorder_cost[kind]
    )
    allowed = system.unfilled_limit[kind] / share
    enough = table.unfilled <= allowed if system.has_targets else costs < np.inf
    if system.has_backorder_costs:
        enough &= table.stockout <= system.stockout_limit[kind]
    best = enough.argmax(axis=1)
    if system.has_targets:
        priced = _lagrangian(costs, table.unfilled, (1 - system.target[kind]) / share, best)
    return best, costs[np.arange(len(best)), best], priced


class AmpleSupplies:
    """`ample_supply` with no delay, which solves no row twice."""

    def __init__(self, system: System) -> None:
        self._system, self._keys = system, np.empty(0, dtype=np.int64)
        self._known = AmpleSupply(self._keys, np.empty(0), np.empty(0))

    def __call__(self, kind: Ints, interval: Ints) -> AmpleSupply:
        keys = kind * limits.BASE_STOCK + interval - 1
        is_new = np.append(self._keys, -1)[self._keys.searchsorted(keys)] != keys
        if is_new.any():
            new = np.sort(keys[is_new])
            new, known = new[run_starts(new)], self._known
            found = ample_supply(
                self._system, new // limits.BASE_STOCK, new % limits.BASE_STOCK + 1
            )
            order = (joined := np.append(self._keys, new)).argsort(kind="stable")
            self._keys = joined[order]
            self._known = AmpleSupply(
                np.append(known.level, found.level),
                np.append(known.cost, found.cost),
                np.append(known.bound, found.bound),
            )[order]
        return self._known[self._keys.searchsorted(keys)]

    def at_least(self, kind: Ints, interval: Ints, economic: Ints) -> AmpleSupply:
        """Lower bounds on all three figures, which are the figures themselves where that matters.

        An interval far above the economic one has a wide table, and is seldom worth it. If it has
        many customers, safety stock counts for little, and the cycle-stock line is close enough.
        """
        system = self._system
        line = retailer_cycle_stock(system)
        least = np.maximum(line.slope[kind] * interval + line.intercept[kind], 0)
        bounds = AmpleSupply(np.zeros_like(kind), least, least.copy())
        is_far = interval > 2 * economic[kind] + 1
        is_far &= system.streams.customers[kind] * interval > _MANY_CUSTOMERS
        exact = self(kind[rows := (~is_far).nonzero()[0]], interval[rows])
        bounds.level[rows], bounds.cost[rows], bounds.bound[rows] = (
            exact.level,
            exact.cost,
            exact.bound,
        )
        return bounds

    def least(self, weight: Floats) -> Floats:
        """For each kind, a floor on K/T + weight·G(T) from its shortest known interval on."""
        system, line = self._system, retailer_cycle_stock(self._system)
        kind, first = np.divmod(self._keys + 1, limits.BASE_STOCK)
        is_last = np.append(kind[1:] != kind[:-1], True)
        last = np.where(is_last, first + first // 2, np.roll(first, -1) - 1)
        stock = self._known.bound - _greatest_fall(system)[kind] * (last - first)
        stock = np.maximum(stock, line.slope[kind] * first + line.intercept[kind])
        least = weight * line(last[is_last] + 1)
        np.minimum.at(least, kind, system.least_order_cost[kind] / last + weight[kind] * stock)
        return least

    def affordable(self, extra: Line, price: Floats, start: Ints) -> tuple[Ints, Ints]:
        """For each kind, a range of T outside which K/T + extra(T) + G(T) is above the price.

        The cycle-stock line gives a first range, which is long if safety stock is large. So G is
        found on a ladder of intervals from `start` up, and bounded between its rungs.
        """
        system, kinds = self._system, self._system.kinds
        order_cost, stock = system.least_order_cost, retailer_cycle_stock(system)
        line = Line(stock.slope + extra.slope, stock.intercept + extra.intercept)
        low, high = affordable(order_cost, line, price)
        width = system.streams.largest_order + system.mean * (system.lead + high) + 30
        is_long = (high > 2 * start + 3) & (high * width * len(kinds) > _QUICK_CELLS)
        is_long &= system.streams.customers * start < _MANY_CUSTOMERS / 4
        if not is_long.any():
            return low, high

        top = np.minimum(system.next_allowed(kinds, high), high).clip(max=limits.INTERVAL)
        counts = np.ceil(np.log(top / start) / np.log(_RUNG)).astype(np.int64).clip(min=0)
        kind, rung = spans(counts * is_long)
        first = np.ceil(start[kind] * _RUNG**rung).astype(np.int64)
        last = np.where(
            rung + 1 < counts[kind], np.ceil(start[kind] * _RUNG ** (rung + 1)) - 1, high[kind]
        )
        falling = _greatest_fall(system)[kind]
        added = np.minimum(
            extra.slope[kind] * first, extra.slope[kind] * last - falling * (last - first)
        )
        least = order_cost[kind] / last + extra.intercept[kind] + added + self(kind, first).bound
        is_open = least <= price[kind]
        high = np.where(counts * is_long > 0, start, high)
        np.maximum.at(high, kind[is_open], last[is_open].astype(np.int64))
        return np.minimum(low, high), high


def _greatest_fall(system: System) -> Floats:
    """[kind] is the most that G can fall as T grows by 1. With no target, it never falls.

    G + H·λ·T/2 is H times the level plus the cost of backorders, less a constant. At any level
    that rises with T, and so does the price of a target.
    """
    return system.holding * system.mean / 2 * (system.target > 0)


def stock_costs(table: CycleDemand, holding: Floats, backorder: Floats) -> Floats:
    """[row, y] is H·E(y − X)⁺ + b·E(X − y)⁺."""
    levels = np.arange(table.backorders.shape[1])
    return holding * (levels - table.mean[:, None]) + (holding + backorder) * table.backorders


def _lagrangian(costs: Floats, unfilled: Floats, allowed: Floats, best: Ints) -> Floats:
    """cost + price·(unfilled − allowed), whose least value is a lower bound at any price ≥ 0.

    The price is that of the last unit, which makes the bound tight where cost is convex in fill.
    Levels below 0 need no column: they serve no more than level 0, and cost no less. Levels past
    the table cost more than its last, and serve no more than all.
    """
    rows, below = np.arange(len(best)), np.maximum(best - 1, 0)
    extra_cost = costs[rows, best] - costs[rows, below]
    extra_fill = unfilled[rows, below] - unfilled[rows, best]
    price = (np.maximum(extra_cost, 0) / np.maximum(extra_fill, 1e-9))[:, None]
    excess = unfilled - allowed
    excess[:, -1:] = -allowed
    priced: Floats = costs + price * excess
    return priced
