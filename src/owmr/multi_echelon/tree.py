"""A network as the nested warehouses that the numerical code works on."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from owmr.arrays import Floats, Ints
from owmr.model import limits
from owmr.model.errors import Problem, SpecError
from owmr.model.facility import Facility, subject_of
from owmr.model.network import Network
from owmr.multi_echelon.laws.backlog import Backlog, Branch, claims, claims_width
from owmr.multi_echelon.laws.overshoots import overshoot_basis
from owmr.multi_echelon.laws.stream import Stream
from owmr.multi_echelon.laws.table_cache import TableCache
from owmr.probability.streams import Streams
from owmr.two_echelon.cost import mean_exposure
from owmr.two_echelon.system import System, order_cost_rate


class Warehouse:
    """A warehouse that sees demand: the `stores` that it supplies itself, and those `below`.

    The basis, from `overshoot_basis`, and the cache are the whole tree's.
    """

    def __init__(
        self, network: Network, facility: Facility, basis: Floats, cache: TableCache
    ) -> None:
        self.name, self.lead = facility.name, facility.planned_lead_time
        self.order_cost, self.calendar = facility.order_cost, facility.allowed_intervals
        self.stockless, self._charge_empty_orders = facility.stockless, network.charge_empty_orders
        self.holding, supplier = network.holding_cost(facility), network.supplier_of(facility)
        self.supplier_holding = network.holding_cost(supplier) if supplier else 0.0

        customers = list(filter(network.orders, network.customers_of(facility)))
        self.below = [
            Warehouse(network, each, basis, cache)
            for each in filter(network.is_supplier, customers)
        ]
        self.stores = System(network, facility) if len(customers) > len(self.below) else None
        self.store_names = self.stores.names if self.stores else []

        parts = [each.stream.rates for each in self.below]
        if self.stores:
            parts.append(self.stores.pooled.rates[0])
        pooled = Streams(parts).pooled(np.ones(len(parts), np.int64))
        self.stream: Stream = Stream(pooled.rates[0], basis, cache)
        self.branches = [Branch(self.stream, each.stream) for each in self.below]

    def subtree(self) -> Iterator["Warehouse"]:
        """It and the warehouses under it, each before those that it supplies."""
        yield self
        for each in self.below:
            yield from each.subtree()

    def can_table(self, backlog: Backlog, interval: int) -> bool:
        """Whether the claims in all the periods of a cycle are few enough."""
        width = claims_width(self.stream, backlog, self.lead, interval)
        return backlog.phases * interval * self.stream.channels * width <= limits.PHASE_CELLS

    def claims(self, backlog: Backlog, interval: int, divisors: Ints, modulus: int) -> Backlog:
        """See `backlog.claims`."""
        if not self.can_table(backlog, interval):
            message = (
                f"its queue repeats only every {backlog.phases * interval:,} periods, too rarely "
                "to table at this volume; use intervals that divide each other, or 'simulate'"
            )
            raise SpecError(Problem(message, subject=subject_of(self.name)))
        return claims(self.stream, backlog, self.lead, interval, divisors, modulus)

    def ordering(self, interval: Ints | int) -> Floats:
        """The order cost per period."""
        return order_cost_rate(
            self.order_cost, self.stream.customers, np.asarray(interval), self._charge_empty_orders
        )

    def pipeline(self, interval: Ints | int) -> Floats:
        """The mean demand that no delivery has yet replaced, but for the backlog."""
        return self.stream.mean * mean_exposure(self.lead, np.asarray(interval))

    def cost(self, interval: int, stock: Ints | int, backlog: Floats) -> Floats:
        """Its own term of the total cost, given E[B]."""
        shortfall = backlog + self.pipeline(interval)
        return (
            self.ordering(interval)
            + self.supplier_holding * shortfall
            + self.holding * (stock - shortfall)
        )


@lru_cache(maxsize=1)
def top_of(network: Network) -> Warehouse:
    """The top warehouse of a network that has some demand. A solve asks for it several times."""
    demands = {each.demand for each in network if each.mean_demand}
    rates = [each.customer_rates() for each in sorted(filter(None, demands), key=repr)]
    if (basis := overshoot_basis(rates, limits.OVERSHOOT_CHANNELS)) is None:
        raise SpecError(
            "these order_sizes are too large for a tree of more than two levels; "
            f"count in packs, so that no size is above {limits.OVERSHOOT_CHANNELS}"
        )
    return Warehouse(network, network.warehouse, basis, TableCache())
