"""Demand that is too large or too lumpy for tables with a cell for each unit, planned in lots.

In lots of n, a mean is divided by n, a variance by n², and a cost of holding or shortage is
multiplied by n. That keeps the first two moments, and a law's shape barely changes while a lot is
small beside its spread. A store for which a lot is not small is planned apart, as if it bought
direct with its warehouse's mean delay added to its lead time. So is a branch of such stores.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import attrs

from owmr.model import limits
from owmr.model.calendar import ANY_INTERVAL, Calendar
from owmr.model.demand import Demand
from owmr.model.errors import Problem, SpecError, TooManyUnitsError, refuse, some
from owmr.model.exactness import is_exact, nearest_exact
from owmr.model.facility import Facility
from owmr.model.network import Network
from owmr.model.policy import Policy, complete_policy
from owmr.multi_echelon.solvable import require_solvable
from owmr.results.result import Cost, FacilityResult, Result
from owmr.two_echelon.direct import behind_cross_dock

_LOTS: list[int] = [digit * 10**power for power in range(8) for digit in (1, 2, 5)]
_ROOM, _DEEP_ROOM = 20, 5
"""Lots are this many times as large as the limits need, which makes the search quick.

A deep tree's limits are lower, so its lots would otherwise be coarse beside its stores' demand.
"""
_LOTS_IN_A_DEVIATION = 5
_UNITS_A_SECOND = 150_000
"""A search by the unit finds nothing good in less than a second for so many units of stock."""
_FIRST_UNITS_A_SECOND = 2_500_000
"""The first policy and its evaluation, which are never cut short, take a second for so many."""
_OVERRUN = 0.5
"""The seconds by which those may pass a time limit."""
_OVERSTATED = 1.2
_UNIT_COSTS = (
    "holding_cost",
    "echelon_holding_cost",
    "unit_cost",
    "backorder_cost",
    "lost_sale_cost",
)


def lot_size(network: Network) -> int:
    """The units to count as one. It is 1 if the network needs no lots, or they would not help."""
    if any(map(_counts_units, network)):
        return 1
    for lot in _LOTS:
        try:
            exact = nearest_exact(in_lots(network, lot))
            require_solvable(behind_cross_dock(exact) if exact.buys_direct else exact)
        except TooManyUnitsError:
            continue
        except SpecError:
            pass
        return lot if lot == 1 else (_DEEP_ROOM if network.is_deep else _ROOM) * lot
    return 1


def hurried_lot_size(network: Network, seconds: float | None) -> int:
    """The units to count as one, so as to have a good plan in this time. It is mostly 1.

    These lots are a choice, so they overstate a variance only as far as the time forces them to.
    """
    if seconds is None or network.is_deep or not is_exact(network):
        return 1
    fine = max(map(_deviation, network.retailers), default=0) / _LOTS_IN_A_DEVIATION**2
    if fine < 2:
        return 1
    units = _units_of_stock(network)
    excess = units / (_UNITS_A_SECOND * max(seconds, 1))
    if excess <= 1 or lot_size(network) > 1:
        return 1

    def keeps_variances(lot: int) -> bool:
        return all(
            _deviation(each) ** 2 >= lot * each.mean_demand
            or max(_deviation(each), each.mean_demand) < _LOTS_IN_A_DEVIATION * lot
            for each in network.retailers
        )

    largest = min(fine, 2 * _ROOM * excess)
    chosen = max(filter(keeps_variances, (lot for lot in _LOTS if lot <= largest)), default=1)
    forced = min(fine, units / (_FIRST_UNITS_A_SECOND * (seconds + _OVERRUN)))
    return max(chosen, next(lot for lot in _LOTS if lot >= forced))


def in_lots(network: Network, lot: int) -> Network:
    """The same network, with every quantity and cost counted in lots."""

    def counted(facility: Facility) -> Facility:
        costs = {key: getattr(facility, key) for key in _UNIT_COSTS}
        changes = {key: cost * lot for key, cost in costs.items() if cost is not None}
        if facility.demand and facility.mean_demand:
            mean = max(facility.mean_demand / lot, limits.LEAST_DEMAND)
            # No law here varies less than Poisson demand, so steadier demand is overstated.
            variance = max(facility.demand.period_variance / lot**2, mean)
            changes["demand"] = Demand(mean, variance, origin=facility.demand.origin)
        return attrs.evolve(facility, **changes)

    return network if lot == 1 else attrs.evolve(network, facilities=map(counted, network))


class Lots:
    """A network as its `large` part, counted in lots, and the small branches that are left."""

    def __init__(self, network: Network, lot: int) -> None:
        self._network, self._lot = network, lot
        refuse(_level_problems(network))
        several = _LOTS_IN_A_DEVIATION * lot
        enough = min(several, max(map(_deviation, network.retailers)) / _LOTS_IN_A_DEVIATION)
        # Apart, a store may be given a period's demand too much, which must be only a few lots.
        stores = [
            each
            for each in network.retailers
            if _deviation(each) >= enough or each.mean_demand >= several
        ]
        self._demand, self._large_demand = (
            _demand_through(network, each) for each in (network.retailers, stores)
        )
        kept = [each for each in network if each.name in self._large_demand]
        self.large = in_lots(attrs.evolve(network, facilities=kept), lot)
        self._branches = [
            each
            for each in network
            if each.name not in self.large
            and (each.supplier is None or each.supplier in self.large)
        ]

    @property
    def parts(self) -> list[Network]:
        """The networks that will be solved, but for the small branches' delays."""
        return [self.large, *self._apart(None, None)]

    def solved(self, solve: Callable[[Network], Result]) -> Result:
        large = solve(self.large)
        return self._joined(large, list(map(solve, self._apart(large, None))))

    def evaluated(self, evaluate: Callable[[Network, Policy], Result], policy: Policy) -> Result:
        stocks, intervals = policy.base_stocks, policy.intervals
        counted = {
            each.name: round(stocks[each.name] / self._units(each.name)) for each in self.large
        }
        large = evaluate(self.large, complete_policy(self.large, intervals, counted))
        small = [
            evaluate(each, complete_policy(each, intervals, stocks))
            for each in self._apart(large, policy)
        ]
        return self._joined(large, small, policy)

    def _units(self, name: str) -> float:
        """The units that a lot of a facility's stock stands for.

        A warehouse's stock serves its small branches too, for as long as it does the large.
        """
        return self._lot * (self._demand[name] / self._large_demand[name])

    def _apart(self, large: Result | None, policy: Policy | None) -> Iterator[Network]:
        """The small branches that are stores, as one network, and then each of the others."""
        network, suppliers = self._network, {each.supplier for each in self._branches}
        supply: dict[str | None, tuple[float, int]] = dict.fromkeys(suppliers, (0, 1))
        if large:
            for name in filter(None, suppliers):
                supply[name] = self._wait(large, name), large[name].interval or 1
        tops = {
            each.name: self._direct(each, *supply[each.supplier], policy) for each in self._branches
        }
        if stores := [each for each in tops.values() if not network.is_supplier(each)]:
            yield attrs.evolve(network, facilities=stores)
        for top in filter(network.is_supplier, tops.values()):
            yield attrs.evolve(network, facilities=[top, *_below(network, top)])

    def _wait(self, large: Result, warehouse: str) -> float:
        """The mean time that the units of its largest customer wait at a warehouse."""
        network, demand = self.large, self._large_demand
        customer = max(network.customers_of(network[warehouse]), key=lambda at: demand[at.name])
        below = list(_below(network, customer))
        # Levels are what is on hand, on its way, not yet ordered or waited for, less backorders.
        figures = (large[each.name] for each in (customer, *below))
        missing = sum(each.base_stock - each.on_hand + (each.backorders or 0) for each in figures)
        on_its_way = sum(demand[each.name] * each.planned_lead_time for each in (customer, *below))
        unordered = ((large[customer.name].interval or 1) + 1) / 2
        return (missing * self._lot - on_its_way) / demand[customer.name] - unordered

    def _direct(self, top: Facility, wait: float, upstream: int, policy: Policy | None) -> Facility:
        """The top of a small branch with no supplier, at its own local holding cost."""
        calendar, step = top.allowed_intervals, 1
        if policy:
            step = math.gcd(upstream, policy.intervals.get(top.name, upstream))
        elif 1 < upstream <= limits.ECONOMIC_INTERVAL and calendar == ANY_INTERVAL:
            multiples = range(upstream, limits.ECONOMIC_INTERVAL + 1, upstream)
            calendar, step = Calendar(only=tuple(multiples)), upstream
        delay = math.ceil(wait - 0.01) + upstream - step
        return attrs.evolve(
            top,
            supplier=None,
            lead_time=min(top.planned_lead_time + delay, limits.LEAD_TIME)
            if delay > 0
            else top.lead_time,
            allowed_intervals=calendar,
            holding_cost=self._network.holding_cost(top),
            echelon_holding_cost=None,
            unit_cost=None,
        )

    def _joined(self, large: Result, small: list[Result], policy: Policy | None = None) -> Result:
        """One result in units. A given policy keeps its own levels."""
        network, parts = self._network, [large, *small]
        figures = {each.name: each for each in itertools.chain(self._in_units(large), *small)}
        extra_holding = transit = 0.0
        for warehouse in self.large.warehouses:
            own, rate = figures[warehouse.name], network.holding_cost(network[warehouse.name])
            held = rate * own.on_hand * (1 - self._lot / self._units(own.name))
            sent = rate * sum(
                (self._demand[each.name] - self._large_demand.get(each.name, 0))
                * each.planned_lead_time
                for each in network.customers_of(warehouse)
            )
            figures[own.name] = attrs.evolve(own, cost=own.cost + held + sent)
            extra_holding, transit = extra_holding + held, transit + sent
        intervals = {name: each.interval or 1 for name, each in figures.items()}
        stocks = {name: each.base_stock for name, each in figures.items()}
        levels = (policy or complete_policy(network, intervals, stocks)).facilities
        cost = Cost(
            sum(each.cost.ordering for each in parts),
            sum(each.cost.holding for each in parts) + extra_holding,
            sum(each.cost.transit for each in parts) + transit,
            sum(each.cost.backorder for each in parts),
            sum(each.cost.lost_sales or 0 for each in parts) if network.loses_sales else None,
        )
        facilities = (
            attrs.evolve(
                figures[each.name],
                base_stock=each.base_stock or 0,
                echelon_base_stock=each.echelon_base_stock or 0,
            )
            for each in levels
        )
        return Result(
            method=large.method,
            status="simulated" if large.status == "simulated" else "approximate",
            cost=cost,
            facilities=tuple(facilities),
            confidence_interval=_shifted(large, cost.total),
            note=self._note(),
        )

    def _note(self) -> str:
        note = f"Demand this large or lumpy is counted in lots, here of {self._lot:,} units."
        steady = [
            each.name
            for each in self.large.retailers
            if _deviation(each) * self._lot > _OVERSTATED * _deviation(self._network[each.name])
        ]
        return note + f" That overstates the safety stock of {some(steady)}." * bool(steady)

    def _in_units(self, large: Result) -> Iterator[FacilityResult]:
        for each in large:
            units = self._units(each.name)
            yield attrs.evolve(
                each,
                base_stock=round(each.base_stock * units),
                on_hand=each.on_hand * units,
                backorders=each.backorders and each.backorders * units,
            )


def _demand_through(network: Network, stores: Iterable[Facility]) -> dict[str, float]:
    """The mean demand of these stores, by each facility that some of it goes through."""
    demand = defaultdict[str, float](float)
    for store in stores:
        for each in network.path_to(store):
            demand[each.name] += store.mean_demand
    return dict(demand)


def _below(network: Network, facility: Facility) -> Iterator[Facility]:
    for each in network.customers_of(facility):
        yield each
        yield from _below(network, each)


def _level_problems(network: Network) -> Iterator[Problem]:
    """Levels are stated in units, so they must stay well within their limit."""
    if (units := _units_of_stock(network)) > limits.BASE_STOCK / 2:
        yield network.origin.problem(
            f"would need about {units:,.0f} units of stock, too near the limit of "
            f"{limits.BASE_STOCK:,}; {limits.LARGER_UNITS}",
            "facilities",
        )


def _units_of_stock(network: Network) -> float:
    """A generous guess at the sum of all levels."""
    total = sum(each.mean_demand for each in network)

    def interval(facility: Facility) -> float:
        rate = (facility.mean_demand or total) * network.holding_cost(facility)
        economic = (
            math.sqrt(2 * facility.order_cost / rate)
            if rate
            else math.inf
            if facility.order_cost
            else 0
        )
        calendar = facility.allowed_intervals
        return max(calendar.shortest, min(calendar.longest or limits.ECONOMIC_INTERVAL, economic))

    units = 0.0
    for store in filter(network.orders, network.retailers):
        periods = sum(each.planned_lead_time + interval(each) for each in network.path_to(store))
        spread = (
            _deviation(store) * math.sqrt(periods) + 3 * _deviation(store) ** 2 / store.mean_demand
        )
        units += store.mean_demand * periods + 5 * spread
    return units


def _shifted(large: Result, total: float) -> tuple[float, float] | None:
    """Any interval for the large part's cost, moved to be about the total."""
    if large.confidence_interval is None:
        return None
    low, high = (each + total - large.cost.total for each in large.confidence_interval)
    return low, high


def _deviation(store: Facility) -> float:
    return math.sqrt(store.demand.period_variance) if store.demand else 0.0


def _counts_units(facility: Facility) -> bool:
    """Whether it has a rule on quantities, which lots would blur."""
    has_bounds = facility.shelf_capacity or facility.display_minimum
    return bool(has_bounds or facility.case_pack > 1 or facility.minimum_order > 1)
