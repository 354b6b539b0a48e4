"""A first policy that needs no queue: the warehouse passes on all that it receives."""

import math

import numpy as np

from owmr.arrays import Floats, Ints
from owmr.two_echelon.ample_supply import ample_supply
from owmr.two_echelon.cost import ordering_and_pipeline_cost, warehouse_cost
from owmr.two_echelon.deterministic import economic_warehouse_interval, retailer_cycle_stock
from owmr.two_echelon.paper.roundy import relax
from owmr.two_echelon.search.candidates import multiples_near
from owmr.two_echelon.search.points import Solution
from owmr.two_echelon.system import System, nearest_allowed


def cross_dock_solution(system: System, warehouse_intervals: Ints, economic: Ints) -> Solution:
    """The best of these warehouse intervals with no stock, and each retailer at a multiple of it.

    A calendar may put a retailer out of step with the warehouse. Its level is then set for the
    longest wait, and the solution's cost is only an upper bound.
    """
    interval = multiples_near(system, warehouse_intervals, economic).T
    kind = system.kinds[:, None].repeat(len(warehouse_intervals), axis=1)
    offset = warehouse_intervals - np.gcd(warehouse_intervals, interval)
    delay = system.warehouse_lead + offset
    ample = ample_supply(system, kind.ravel(), interval.ravel(), delay.ravel())
    early = system.mean[kind] * offset / 2
    retailers = (
        ordering_and_pipeline_cost(system, kind, interval)
        + ample.cost.reshape(kind.shape)
        + system.warehouse_holding * (system.mean[kind] * delay - early)
        + system.holding[kind] * early
    )
    no_stock = np.zeros_like(warehouse_intervals)
    costs = warehouse_cost(system, warehouse_intervals, no_stock) + system.copies @ retailers
    best, level = costs.argmin(), ample.level.reshape(kind.shape)
    chosen = (each[system.kind_of, best] for each in (interval, level))
    return Solution(float(costs[best]), int(warehouse_intervals[best]), 0, *chosen)


def likely_intervals(system: System, economic: Ints) -> Ints:
    """A few allowed warehouse intervals near the best one under certain demand, ascending.

    Safety stock grows with the interval too, so the best is most often shorter than that one.
    """
    # Roundy's relaxation lets no customer wait. Where some may, cycle stock costs less.
    rate = system.mean * system.holding / 2
    leniency = (system.copies @ rate) / (system.copies @ retailer_cycle_stock(system).slope)
    together = relax(system, passes=2).warehouse * math.sqrt(leniency)
    alone = economic_warehouse_interval(system, system.warehouse_order_cost)
    together = min(together, max(alone, int(economic.max())))
    wanted = np.ceil(together * np.array([0.6, 0.8, 1]) - 0.3).astype(np.int64).clip(min=1)
    intervals = nearest_allowed(system.warehouse_calendar, wanted)
    if not np.isfinite(system.warehouse_surcharge(intervals)).all():
        intervals = np.append(intervals, system.least_surcharged_interval)
    return np.array(sorted(set(intervals.tolist())))


def ample_supply_bound(system: System, least: Floats | float = 0) -> float:
    """transit + Σ min over real T of K/T + max(ℓ(T), least), where no φ is below `least`."""
    line, order_cost = retailer_cycle_stock(system), system.least_order_cost
    interval = np.maximum(np.sqrt(order_cost / line.slope), (least - line.intercept) / line.slope)
    transit = system.warehouse_holding * system.mean * system.lead
    return float(system.copies @ (order_cost / interval + line(interval) + transit))


def least_stock_cost(system: System) -> Floats:
    """[kind] is G(1), a floor on φ. A longer cycle, like a queue, only adds demand."""
    return ample_supply(system, system.kinds, np.ones_like(system.kinds)).bound
