"""Costs that demand would force even if it were certain. They grow in step with the interval."""

import math
from functools import lru_cache

import numpy as np
from attrs import frozen

from owmr.arrays import Floats, Ints
from owmr.model import limits
from owmr.two_echelon.system import System, nearest_allowed


@frozen(eq=False)
class Line:
    """slope·T + intercept, for each kind of retailer."""

    slope: Floats
    intercept: Floats

    def __call__(self, interval: Ints | Floats) -> Floats:
        return self.slope * interval + self.intercept


def cycle_stock(mean: Floats, holding: Floats, backorder: Floats, target: Floats | float) -> Line:
    """A floor on holding and backorder cost, where supply comes every T periods.

    To serve a share x from the shelf holds stock for x of the cycle and backorders for the
    rest, at a cost of at least λ·(T·(H·x² + b·(1 − x)²) − H)/2. No x below the target will do.
    """
    served = np.maximum(target, backorder / np.maximum(holding + backorder, 1e-300))
    rate = holding * served**2 + backorder * (1 - served) ** 2
    return Line(mean * rate / 2, -mean * holding / 2)


@lru_cache(maxsize=2)
def retailer_cycle_stock(system: System) -> Line:
    line = cycle_stock(system.mean, system.holding, system.backorder_cost, system.target)
    line.slope.flags.writeable = line.intercept.flags.writeable = False
    return line


def shared_part(system: System) -> Floats:
    """The share of each retailer's holding cost that no placing of the stock can avoid."""
    if system.stockless:
        return np.ones(len(system.kinds))
    return np.minimum(1, system.warehouse_holding / system.holding)


@lru_cache(maxsize=2)
def economic_intervals(system: System) -> Ints:
    """Each kind's best allowed interval, were it alone and its demand certain."""
    wanted = np.sqrt(system.order_cost / retailer_cycle_stock(system).slope)
    intervals = system.nearest_allowed(system.kinds, _whole(wanted))
    intervals.flags.writeable = False
    return intervals


def economic_warehouse_interval(system: System, order_cost: float) -> int:
    """The allowed interval that balances an order cost against the cycle stock that it forces."""
    slope = float(system.copies @ (shared_part(system) * retailer_cycle_stock(system).slope))
    wanted = math.sqrt(order_cost / slope) if slope else math.inf if order_cost else 1
    return int(nearest_allowed(system.warehouse_calendar, _whole(np.array([wanted])))[0])


def affordable(order_cost: Floats, line: Line, budget: Floats) -> tuple[Ints, Ints]:
    """The range of T, rounded outward, in which order_cost/T + line(T) is within the budget."""
    room = np.maximum(budget - line.intercept, 1e-300)
    larger = room + np.sqrt(np.maximum(room**2 - 4 * line.slope * order_cost, 0))
    with np.errstate(divide="ignore", over="ignore"):
        low, high = 2 * order_cost / larger, larger / (2 * line.slope)
    high = np.ceil(np.minimum(high, limits.BASE_STOCK))
    low, high = np.maximum(np.minimum(low, high), 1), np.maximum(high, 1)
    return low.astype(np.int64), high.astype(np.int64)


def relaxed_interval(order_cost: Floats, own: Floats, shared: Floats, upstream: Floats) -> Floats:
    """The real T that minimizes order_cost/T + own·T + shared·max(T, upstream)."""
    alone = np.sqrt(order_cost / (own + shared))
    within = np.sqrt(np.divide(order_cost, own, out=np.full_like(own, np.inf), where=own > 0))
    return np.clip(upstream, alone, within)


def _whole(interval: Floats) -> Ints:
    return interval.clip(1, limits.BASE_STOCK).round().astype(np.int64)
