"""The paper's section 5.2: clusters of facilities that each order as one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice, takewhile

import numpy as np
from attrs import frozen

from owmr.arrays import Floats, Ints
from owmr.model import limits
from owmr.model.calendar import Calendar
from owmr.model.counter import counter_name
from owmr.two_echelon.ample_supply import ample_supply
from owmr.two_echelon.cost import ordering_and_pipeline_cost
from owmr.two_echelon.paper.cost_allocation import Allocation
from owmr.two_echelon.paper.roundy import relax


@frozen(eq=False)
class Cluster:
    """Facilities that share an interval, and their allocated cost at any intervals."""

    names: Sequence[str]
    calendars: frozenset[Calendar]
    cost: Callable[[Ints], Floats]

    def first_minimizer(self, multiple_of: int = 1) -> int | None:
        """The first allowed multiple that the next one does not beat, if any is allowed."""
        end = min(each.longest or limits.INTERVAL for each in self.calendars)
        multiples = takewhile(lambda each: each <= end, count(multiple_of, multiple_of))
        allowed = (
            each for each in multiples if all(each in calendar for calendar in self.calendars)
        )
        tried = list(islice(allowed, 1))
        while more := list(islice(allowed, 3 + len(tried))):
            tried = [tried[-1], *more]
            if (rises := np.diff(self.cost(np.array(tried))) >= 0).any():
                return tried[rises.argmax()]
        return tried[-1] if tried else None


def clusterings(allocation: Allocation) -> Iterator[list[Cluster]]:
    """Roundy's clusters, and then one cluster of all."""
    system = allocation.system
    names: list[list[str]] = [[] for _ in system.kinds]
    for name, kind in zip(system.names, system.kind_of, strict=True):
        names[kind].append(name)

    def with_warehouse(kinds: Ints) -> Cluster:
        members = [system.warehouse, *(name for kind in kinds for name in names[kind])]
        calendars = frozenset([system.warehouse_calendar, *map(system.calendar, kinds)])
        return Cluster(members, calendars, _joint_cost(allocation, kinds))

    def alone(kinds: Iterable[int]) -> Iterator[Cluster]:
        for kind in kinds:
            yield Cluster(
                names[kind], frozenset([system.calendar(kind)]), _own_cost(allocation, kind)
            )

    # A counter is refilled every period, and would hold its whole cluster to that.
    may_join = np.array([counter_name(system.warehouse) not in each for each in names])
    in_e = relax(system).with_warehouse & may_join
    for joined in [in_e] if (in_e == may_join).all() else [in_e, may_join]:
        yield [with_warehouse(system.kinds[joined]), *alone(system.kinds[~joined].tolist())]


def _own_cost(allocation: Allocation, kind: int) -> Callable[[Ints], Floats]:
    """c̲_j, or where that has no minimizer, the retailer's cost under ample supply."""
    system = allocation.system

    def cost(interval: Ints) -> Floats:
        row = np.full_like(interval, kind)
        if allocation.line.slope[0, kind] > 0:
            stock: Floats = allocation.retailer_stock_costs(row, interval)[0]
            return system.ordering(row, interval) + stock
        stock = ample_supply(system, row, interval).bound
        return ordering_and_pipeline_cost(system, row, interval) + stock

    return cost


def _joint_cost(allocation: Allocation, kinds: Ints) -> Callable[[Ints], Floats]:
    """Σ c̲_j over the warehouse and these kinds. If the split hides the cost of a longer
    interval, as it does of a target or a cross-dock, retailers bear their whole stock costs."""
    system = allocation.system
    splits_well = allocation.warehouse_rises[0] or (allocation.line.slope[0, kinds] > 0).all()
    splits_well = splits_well and not system.target[kinds].any()

    def cost(interval: Ints) -> Floats:
        kind, each = np.repeat(kinds, len(interval)), np.tile(interval, len(kinds))
        if splits_well:
            own = allocation.warehouse_costs(interval)[0]
            stock = allocation.retailer_stock_costs(kind, each)[0]
        else:
            own, stock = system.warehouse_ordering(interval), ample_supply(system, kind, each).bound
        if not (splits_well and allocation.warehouse_rises[0]):
            # The warehouse holds the cycle stock of the retailers outside the cluster.
            outside = system.total_mean - system.copies[kinds] @ system.mean[kinds]
            rate = system.holding.min() if system.stockless else system.warehouse_holding
            own = own + rate * outside * interval / 2
        retailers = (system.ordering(kind, each) + stock).reshape(len(kinds), len(interval))
        total: Floats = own + system.copies[kinds] @ retailers
        return total

    return cost
