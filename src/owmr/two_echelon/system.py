"""A network as the arrays that the numerical code works on."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np

from owmr.arrays import Floats, Ints
from owmr.model.calendar import Calendar
from owmr.model.demand import Demand
from owmr.model.facility import Facility
from owmr.model.network import Network
from owmr.probability.streams import TAIL, Streams

_PRECISION = 1e-11


class System:
    """The warehouse's figures, and a column for each kind of retailer that has demand.

    Identical retailers are one kind, solved once. Kinds are in an order of their own, so the
    order of the spec changes no result.
    """

    def __init__(
        self, network: Network, warehouse: Facility | None = None, *, merge_identical: bool = True
    ) -> None:
        """In a deeper tree, name a warehouse: the retailers are those that it supplies itself."""
        if warehouse is None:
            network.require_two_levels("this method", instead="optimal")
            warehouse = network.warehouse
        self.warehouse = warehouse.name
        self.warehouse_order_cost = warehouse.order_cost
        self.warehouse_holding = network.holding_cost(warehouse)
        self.warehouse_lead = warehouse.planned_lead_time
        self.warehouse_calendar = warehouse.allowed_intervals
        self.stockless = warehouse.stockless
        self.charge_empty_orders = network.charge_empty_orders

        active = [each for each in network.customers_of(warehouse) if each.mean_demand > 0]
        demands = _numbered([retailer.demand or Demand(0) for retailer in active])
        calendars = _numbered([retailer.allowed_intervals for retailer in active])
        columns = [
            (
                retailer.mean_demand,
                retailer.order_cost,
                network.holding_cost(retailer),
                retailer.backorder_cost or 0,
                retailer.fill_rate or 0,
                retailer.planned_lead_time,
                demands[retailer.demand],
                calendars[retailer.allowed_intervals],
                0 if merge_identical else index,
            )
            for index, retailer in enumerate(active)
        ]
        kinds = {column: kind for kind, column in enumerate(sorted(set(columns)))}
        table = np.array(list(kinds), dtype=float).T.copy()

        self.names = [retailer.name for retailer in active]
        self.kind_of: Ints = np.array([kinds[column] for column in columns])
        self.kinds: Ints = np.arange(len(kinds))
        self.copies: Ints = np.bincount(self.kind_of)
        self.mean: Floats = table[0]
        self.order_cost: Floats = table[1]
        self.holding: Floats = table[2]
        self.backorder_cost: Floats = table[3]
        self.target: Floats = table[4]
        self.lead: Ints = table[5].astype(np.int64)
        rates = [demand.customer_rates() for demand in demands if isinstance(demand, Demand)]
        self.streams = Streams([rates[int(index)] for index in table[6]], self._tail())
        self._calendars = [calendar for calendar in calendars if isinstance(calendar, Calendar)]
        self._calendar_of = table[7].astype(np.int64)
        self.is_poisson = self.streams.is_poisson
        self.total_mean = float(self.copies @ self.mean)
        self._total_customers: Floats = self.copies @ self.streams.customers

        self.has_targets = bool(self.target.any())
        self.has_backorder_costs = bool(self.backorder_cost.any())
        cheapest = self.holding / np.maximum(self.holding + self.backorder_cost, 1e-300)
        self.stockout_limit: Floats = np.where(self.backorder_cost > 0, cheapest, np.inf)
        """The cheapest level is the least at which P(X > level) is no more than this."""
        self.unfilled_limit: Floats = np.where(self.target > 0, 1 - self.target, np.inf)
        self.risk: Floats = np.minimum(np.minimum(self.stockout_limit, self.unfilled_limit), 0.999)
        """The stricter of those two limits."""
        self.least_order_cost = self.ordering(self.kinds, np.ones_like(self.kinds))
        """T times a retailer's order cost per period is never below this."""

    @cached_property
    def pooled(self) -> Streams:
        """The single stream of all the retailers' customers."""
        return self.streams.pooled(self.copies)

    def sufficient_level(self, kind: Ints, exposure: Ints) -> Ints:
        """A level safely above the best, if no more than this many periods' demand is ever due."""
        return self.streams.sufficient_stock(kind, exposure, self.risk / 2)

    def ordering(self, kind: Ints, interval: Ints) -> Floats:
        """A retailer's order cost per period."""
        return self._per_period(self.order_cost[kind], self.streams.customers[kind], interval)

    def warehouse_ordering(self, interval: Ints) -> Floats:
        return self._per_period(self.warehouse_order_cost, self._total_customers, interval)

    def surcharge(self, kind: Ints, interval: Ints) -> Floats | float:
        """What a retailer pays a period for using an interval. See `surcharges.py`."""
        return 0.0

    def warehouse_surcharge(self, interval: Ints) -> Floats | float:
        return 0.0

    @property
    def least_surcharged_interval(self) -> int:
        """An allowed warehouse interval that pays no more surcharge than any other."""
        return self.warehouse_calendar.shortest

    def calendar(self, kind: int) -> Calendar:
        return self._calendars[int(self._calendar_of[kind])]

    def allowed(self, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        """Each kind's allowed intervals from its low to its high, as rows of (kind, interval)."""
        runs = [
            self._calendars[calendar].between(first, last)
            for calendar, first, last in zip(
                self._calendar_of, low.tolist(), high.tolist(), strict=True
            )
        ]
        kind = np.repeat(self.kinds, [len(run) for run in runs])
        return kind, np.fromiter(chain.from_iterable(runs), np.int64, len(kind))

    def next_allowed(self, kind: Ints, wanted: Ints) -> Ints:
        """The first allowed interval at or above each wanted one, or else the longest."""
        return self._by_calendar(next_allowed, kind, wanted)

    def nearest_allowed(self, kind: Ints, wanted: Ints) -> Ints:
        return self._by_calendar(nearest_allowed, kind, wanted)

    def by_retailer(self, values: Mapping[str, int]) -> Ints:
        return np.array([values[name] for name in self.names])

    def by_name(self, warehouse: int, retailers: Ints) -> dict[str, int]:
        return {
            self.warehouse: int(warehouse),
            **dict(zip(self.names, retailers.tolist(), strict=True)),
        }

    def _tail(self) -> float:
        """The probability that tables may leave out. Lopsided costs and high targets magnify it."""
        holding, backorder = np.maximum(self.holding, 1e-300), self.backorder_cost
        ratios = (backorder + self.warehouse_holding) / holding, 1 / (1 - self.target)
        cheap_shortage = holding / np.maximum(backorder + self.target * holding, 1e-300)
        return max(_PRECISION / float(np.max([*ratios, cheap_shortage]).clip(min=10)), TAIL)

    def _by_calendar(
        self, choose: Callable[[Calendar, Ints], Ints], kind: Ints, wanted: Ints
    ) -> Ints:
        if len(self._calendars) == 1:
            return choose(self._calendars[0], wanted)
        found = np.empty_like(wanted)
        for index, calendar in enumerate(self._calendars):
            rows = self._calendar_of[kind] == index
            found[rows] = choose(calendar, wanted[rows])
        return found

    def _per_period(self, cost: Floats | float, customers: Floats, interval: Ints) -> Floats:
        return order_cost_rate(cost, customers, interval, self.charge_empty_orders)


def order_cost_rate(
    cost: Floats | float, customers: Floats | float, interval: Ints, charge_empty_orders: bool
) -> Floats:
    """K/T, or where empty orders are free, that times the chance of a customer in T periods."""
    placed = 1.0 if charge_empty_orders else -np.expm1(-customers * interval)
    return cost * placed / interval


@lru_cache(maxsize=2)
def system_of(network: Network) -> System:
    """The arrays of a network that has some demand. One solve asks for them several times."""
    return System(network)


def next_allowed(calendar: Calendar, wanted: Ints) -> Ints:
    """The first allowed interval at or above each wanted one, or else the longest."""
    if calendar.only is None:
        allowed = np.maximum(wanted, calendar.min)
        return allowed if calendar.max is None else np.minimum(allowed, calendar.max)
    listed = np.array(calendar.between(1, calendar.only[-1]))
    return listed.take(np.searchsorted(listed, wanted), mode="clip")


def nearest_allowed(calendar: Calendar, wanted: Ints) -> Ints:
    """The allowed interval nearest in ratio, which is the cheapest if demand is certain."""
    if calendar.only is None:
        return next_allowed(calendar, wanted)
    listed = np.array(calendar.between(1, calendar.only[-1]))
    return listed[np.searchsorted(np.sqrt(listed[:-1] * listed[1:]), wanted)]


def _numbered(values: Sequence[object]) -> dict[object, int]:
    return {value: index for index, value in enumerate(dict.fromkeys(values))}
