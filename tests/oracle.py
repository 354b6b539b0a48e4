"""Brute force that shares no code with owmr.

The queue is built customer by customer, costs come from counting stock, and the optimum from
trying everything in a box. There is no transform, quadrature, quantile or bound.
"""

import math
from functools import cache

import numpy as np
from scipy import stats

UNITS = 160


def _customers(demand):
    """The rate of customers, and the chance that one wants 0, 1, 2, … units."""
    sizes = np.zeros(UNITS)
    if demand.order_sizes:
        sizes[list(demand.order_sizes)] = list(demand.order_sizes.values())
    elif demand.variance and demand.variance > demand.mean:
        sizes = stats.logser.pmf(np.arange(UNITS), 1 - demand.mean / demand.variance)
    else:
        sizes[1] = 1
    return demand.mean / (sizes @ np.arange(UNITS)), sizes


def _add(first, second):
    return np.convolve(first, second)[:UNITS]


class Oracle:
    def __init__(self, network):
        self.network, self.warehouse, self.retailers = network, network.warehouse, network.retailers
        self.rates, self.sizes = zip(
            *(_customers(each.demand) for each in self.retailers), strict=True
        )
        self.rate = sum(self.rates)
        for method in ("_after_customers", "_queue", "_demand", "_count", "_stocks"):
            setattr(self, method, cache(getattr(self, method)))

    def cost(self, policy):
        """The total cost, and each retailer's fill rate."""
        intervals, levels = policy.intervals, policy.base_stocks
        upstream, stock = intervals["dc"], levels["dc"]
        total, fill_rates = self._warehouse(upstream, stock), []
        for j, each in enumerate(self.retailers):
            costs, fills = self._retailer(j, upstream, stock, intervals[each.name])
            total += costs[levels[each.name]]
            fill_rates.append(fills[levels[each.name]])
        return total, fill_rates

    def least_cost(self, upstream, stocks, choices):
        """The least cost over these stocks, each retailer's intervals, and every level."""

        def best(j, stock):
            target = self.retailers[j].fill_rate or -1
            options = (self._retailer(j, upstream, stock, interval) for interval in choices[j])
            return min(costs[fills >= target].min() for costs, fills in options)

        return min(
            self._warehouse(upstream, stock)
            + sum(best(j, stock) for j in range(len(self.retailers)))
            for stock in ([0] if self.warehouse.stockless else stocks)
        )

    def optimum(self, longest):
        """Over intervals up to the longest, and stocks well past a warehouse cycle's demand."""

        def allowed(facility):
            return [each for each in range(1, longest + 1) if each in facility.allowed_intervals]

        def stocks(interval):
            mean = sum(each.mean_demand for each in self.retailers) * (
                self.warehouse.lead_time + interval
            )
            return range(int(mean + 2 * math.sqrt(mean)) + 1)

        choices = [allowed(each) for each in self.retailers]
        return min(self.least_cost(each, stocks(each), choices) for each in allowed(self.warehouse))

    def _ordering(self, facility, rate, interval):
        placed = 1 if self.network.charge_empty_orders else 1 - math.exp(-rate * interval)
        return facility.order_cost * placed / interval

    def _warehouse(self, interval, stock):
        """Its orders, and its rate on all stock in the system but the retailers' base stocks."""
        mean = sum(each.mean_demand for each in self.retailers)
        on_order = np.mean([mean * (self.warehouse.lead_time + r + 1) for r in range(interval)])
        holding = self.network.holding_cost(self.warehouse) * (stock - on_order)
        return self._ordering(self.warehouse, self.rate, interval) + holding

    def _retailer(self, j, upstream, stock, interval):
        """Cost and fill rate at every level."""
        retailer = self.retailers[j]
        offsets = [order % upstream for order in range(0, math.lcm(upstream, interval), interval)]
        on_hand, backorders, served = np.mean(
            [self._stocks(j, stock, each, interval) for each in offsets], axis=0
        )
        upstream_units = np.arange(UNITS) - on_hand + backorders
        costs = (
            self._ordering(retailer, self.rates[j], interval)
            + self.network.holding_cost(retailer) * on_hand
            + (retailer.backorder_cost or 0) * backorders
            + self.network.holding_cost(self.warehouse) * upstream_units
        )
        return costs, served / retailer.mean_demand

    def _stocks(self, j, stock, offset, interval):
        lead, queue = (
            self.retailers[j].lead_time,
            self._queue(j, stock, self.warehouse.lead_time + offset),
        )
        closing = _add(
            queue, np.mean([self._demand(j, lead + m + 1) for m in range(interval)], axis=0)
        )
        opening = _add(queue, np.mean([self._demand(j, lead + m) for m in range(interval)], axis=0))
        return np.array([_SURPLUS @ closing, _SURPLUS.T @ closing, _SURPLUS @ (opening - closing)])

    def _count(self, mean):
        return stats.poisson.pmf(np.arange(UNITS), mean)

    def _demand(self, j, periods):
        if periods > 1:
            return _add(self._demand(j, periods - 1), self._demand(j, 1))
        total, power = np.zeros(UNITS), np.eye(UNITS)[0]
        for chance in self._count(self.rates[j] * periods):
            total, power = total + chance * power, _add(power, self.sizes[j])
        return total

    def _queue(self, j, stock, periods):
        return self._count(self.rate * periods) @ self._after_customers(j, stock)

    def _after_customers(self, j, stock):
        """[n, b] is the chance that b of j's units wait, once n customers have come."""
        own = self.rates[j] / self.rate * self.sizes[j]
        anyone = sum(
            rate / self.rate * sizes for rate, sizes in zip(self.rates, self.sizes, strict=True)
        )
        once_empty = own + (1 - own.sum()) * np.eye(UNITS)[0]
        taken, waiting, laws = np.eye(stock + 1)[0], np.zeros(UNITS), []
        for _ in range(UNITS):
            laws.append(waiting + taken.sum() * np.eye(1, UNITS)[0])
            first_unfilled = np.convolve(taken, own)[stock:]
            # Found by subtraction, this chance would carry a rounding error into the far tail.
            first_unfilled[0] = np.convolve(taken, anyone - own)[stock + 1 :].sum()
            waiting = _add(waiting, once_empty) + first_unfilled
            taken = np.convolve(taken, anyone)[: stock + 1]
        return np.array(laws)


_SURPLUS = np.subtract.outer(np.arange(UNITS), np.arange(UNITS)).clip(min=0).astype(float)
