"""A tree of warehouses and retailers, and the settings that they share."""

import datetime
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from attrs import field, frozen

from owmr.model import limits
from owmr.model.calendar import ANY_INTERVAL
from owmr.model.choices import SolverChoices
from owmr.model.counter import with_counters_apart
from owmr.model.errors import Origin, Problem, refuse, some
from owmr.model.facility import CUSTOMER_KEYS, HOLDING_KEYS, RHYTHM_KEYS, Facility
from owmr.model.fields import UNWRITTEN, Range, Share, expect, origin_field, range_problems, within
from owmr.model.tree import (
    Customers,
    customers_by_supplier,
    is_well_shaped,
    shape_problems,
    supply_tree,
)

if TYPE_CHECKING:
    import networkx as nx

Period = Literal["day", "week", "month"]
PERIODS_A_YEAR: dict[str, int] = {"day": 365, "week": 52, "month": 12}


def _as_tuple(facilities: Iterable[Facility]) -> tuple[Facility, ...]:
    return tuple(with_counters_apart([expect(each, Facility, "facilities") for each in facilities]))


@frozen(slots=False, cache_hash=True, repr=False)
class Network:
    """One warehouse, and the warehouses and retailers below it; or stores that buy direct.

    It is a collection of its facilities: `network["north"]`, `"north" in network`,
    `len(network)` and `for facility in network` all work.

    Args:
        facilities: Warehouses and retailers, in any order. The demand of a warehouse moves to a
            retailer of its own, named `NAME/counter`.
        name: A title for reports.
        period: The unit of every time, rate and cost rate.
        carrying_rate: The yearly cost of holding, as a share of unit_cost.
        charge_empty_orders: If false, an order costs only when there was demand since the last.
        unmet_demand: What a customer does at an empty shelf: `waits`, or is `lost`.
        start_date: Anchors all calendars. In its period the top receives, and ships to everyone.
        solver: Strategies. Flags win over these.
        item: The item that it stocks, if it came from a table of items. Results then name it.
        origin: Where it was read, for messages. Leave it out.
    """

    facilities: tuple[Facility, ...] = field(converter=_as_tuple)
    name: str | None = field(default=None, kw_only=True)
    period: Period | None = field(default=None, kw_only=True)
    carrying_rate: Share | None = field(default=None, kw_only=True, metadata=within(Range(0, 10)))
    charge_empty_orders: bool = field(default=True, kw_only=True)
    unmet_demand: Literal["waits", "lost"] = field(default="waits", kw_only=True)
    start_date: datetime.date = field(default=datetime.date(2024, 1, 1), kw_only=True)
    solver: SolverChoices = field(default=SolverChoices(), kw_only=True)
    item: str | None = field(default=None, kw_only=True, eq=False, metadata=UNWRITTEN)
    origin: Origin = origin_field()

    def __attrs_post_init__(self) -> None:
        if not 1 <= len(self.facilities) <= limits.FACILITIES:
            message = f"must list 1 to {limits.FACILITIES:,} facilities"
            refuse([self.origin.problem(message, "facilities")])
        is_tree = is_well_shaped(self.facilities, self._customers)
        refuse(
            [
                *range_problems(self),
                *self._setting_problems(),
                *(() if is_tree else shape_problems(self.tree, self.facilities)),
                *(each for facility in self.facilities for each in self._key_problems(facility)),
            ]
        )
        refuse(self._negative_holding_problems())

    def __getitem__(self, name: str) -> Facility:
        return self._by_name[name]

    def __contains__(self, name: object) -> bool:
        return (
            name in self.facilities
            if isinstance(name, Facility)
            else isinstance(name, str) and name in self._by_name
        )

    def __iter__(self) -> Iterator[Facility]:
        return iter(self.facilities)

    def __len__(self) -> int:
        return len(self.facilities)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Network{title}: {some(self._customers)}>"

    @cached_property
    def tree(self) -> "nx.DiGraph[str]":
        """The frozen supply tree. Each node holds its spec as `facility`."""
        return supply_tree(self.facilities)

    @cached_property
    def _by_name(self) -> dict[str, Facility]:
        return {each.name: each for each in reversed(self.facilities)}

    @cached_property
    def _customers(self) -> Customers:
        return customers_by_supplier(self.facilities)

    @cached_property
    def top_down(self) -> tuple[Facility, ...]:
        """The facilities level by level, with each supplier's customers side by side."""
        ordered = [each for each in self.facilities if each.supplier is None]
        for facility in ordered:
            ordered.extend(self.customers_of(facility))
        return tuple(ordered)

    @property
    def warehouse(self) -> Facility:
        """The facility at the top, which buys from outside. Stores that buy direct have none."""
        return self.top_down[0]

    @cached_property
    def buys_direct(self) -> bool:
        """Whether there is no warehouse, and every store buys from outside."""
        return all(each.supplier is None for each in self.facilities)

    @property
    def loses_sales(self) -> bool:
        """Whether customers who find the shelf empty walk away."""
        return self.unmet_demand == "lost"

    @cached_property
    def retailers(self) -> tuple[Facility, ...]:
        """The facilities that supply no other, and so serve customers."""
        return tuple(each for each in self.facilities if not self.is_supplier(each))

    @cached_property
    def warehouses(self) -> tuple[Facility, ...]:
        """The facilities that supply others, from the top down."""
        return tuple(filter(self.is_supplier, self.top_down))

    @property
    def is_deep(self) -> bool:
        """Whether there are more than two levels."""
        return any(each.supplier is not None for each in self.warehouses)

    def is_supplier(self, facility: Facility) -> bool:
        """Whether the facility supplies another."""
        return bool(self._customers[facility.name])

    def supplier_of(self, facility: Facility) -> Facility | None:
        """The facility that supplies this one; None at the top."""
        return None if facility.supplier is None else self[facility.supplier]

    def path_to(self, facility: Facility) -> tuple[Facility, ...]:
        """The facilities that its stock passes through, from the top down to itself."""
        supplier = self.supplier_of(facility)
        return (*self.path_to(supplier), facility) if supplier else (facility,)

    def customers_of(self, facility: Facility) -> tuple[Facility, ...]:
        """The facilities that this one supplies directly."""
        return tuple(self._customers[facility.name])

    def orders(self, facility: Facility) -> bool:
        """Whether any demand reaches the facility. If none does, it never orders."""
        return facility.mean_demand > 0 or any(map(self.orders, self.customers_of(facility)))

    def holding_cost(self, facility: Facility) -> float:
        """The local holding cost, whichever key gave it."""
        if facility.holding_cost is not None:
            return facility.holding_cost
        if facility.unit_cost is not None:
            yearly = facility.unit_cost * (self.carrying_rate or 0)
            return yearly / PERIODS_A_YEAR[str(self.period)]
        supplier = self.supplier_of(facility)
        upstream = self.holding_cost(supplier) if supplier else 0
        return upstream + (facility.echelon_holding_cost or 0)

    def require_poisson(self, strategy: str, instead: str) -> None:
        """Refuse lumpy demand on behalf of a strategy that cannot honour it."""
        for retailer in self.retailers:
            if (
                retailer.demand
                and retailer.mean_demand
                and len(retailer.demand.customer_rates()) > 1
            ):
                message = f"is lumpy, and {strategy} needs Poisson demand; use {instead!r}"
                refuse([retailer.problem(message, "demand")])

    def require_two_levels(self, strategy: str, instead: str) -> None:
        """Refuse a deeper tree on behalf of a strategy or command that cannot take one."""
        if self.is_deep:
            message = f"makes a third level, and {strategy} takes only two; use {instead!r}"
            refuse([self.warehouses[1].problem(message, "supplier")])

    def _setting_problems(self) -> Iterator[Problem]:
        problem = self.origin.problem
        if self.period is not None and self.period not in PERIODS_A_YEAR:
            yield problem(f"must be day, week or month, not {self.period!r}", "period")
        if not isinstance(self.charge_empty_orders, bool):
            yield problem("must be true or false", "charge_empty_orders")
        if self.unmet_demand not in ("waits", "lost"):
            yield problem(f"must be waits or lost, not {self.unmet_demand!r}", "unmet_demand")
        if not isinstance(self.start_date, datetime.date):
            yield problem("must be a datetime.date", "start_date")
        by_weekday = next((each for each in self.facilities if each.order_days), None)
        if by_weekday and self.period != "day":
            message = (
                "needs period: day at the top level; plan by the day, or use allowed_intervals"
            )
            yield by_weekday.problem(message, "order_days", "period")
        priced = next((each for each in self.facilities if each.unit_cost is not None), None)
        for key, example in (("carrying_rate", "25%"), ("period", "week")):
            if priced and getattr(self, key) is None:
                message = f"needs a top-level {key}; add one, as in {key}: {example}"
                yield priced.problem(message, "unit_cost", key)

    def _key_problems(self, facility: Facility) -> Iterator[Problem]:
        holding = [key for key in HOLDING_KEYS if getattr(facility, key) is not None]
        if not holding:
            message = "is missing; give it, or echelon_holding_cost, or unit_cost"
            yield facility.problem(message, *HOLDING_KEYS)
        if len(holding) > 1:
            yield facility.problem(f"{' and '.join(holding)} set the same cost; keep one", *holding)
        if facility.order_days and facility.allowed_intervals != ANY_INTERVAL:
            message = "allowed_intervals and order_days both say when it orders; keep one"
            yield facility.problem(message, *RHYTHM_KEYS)
        yield from _shelf_problems(facility)

        if self.is_supplier(facility):
            for key in CUSTOMER_KEYS:
                if getattr(facility, key) is not None:
                    message = "needs customers; give this warehouse a demand, or remove the key"
                    yield facility.problem(message, key)
        elif facility.supplier is not None or self.buys_direct:
            if facility.demand is None:
                message = (
                    "is missing; give the mean units a period, or if this is a warehouse, "
                    "name it as the supplier of what it serves"
                )
                yield facility.problem(message, "demand")
            elif facility.stockless:
                yield facility.problem("only a warehouse can be stockless", "stockless")
            yield from self._shortage_problems(facility)

    def _shortage_problems(self, store: Facility) -> Iterator[Problem]:
        key, other = ("backorder_cost", "lost_sale_cost")[:: -1 if self.loses_sales else 1]
        if getattr(store, other) is not None:
            message = (
                "is for customers who wait, but unmet_demand is lost; give lost_sale_cost instead"
                if self.loses_sales
                else "needs unmet_demand: lost at the top level; add that, or give backorder_cost"
            )
            yield store.problem(message, other, "unmet_demand")
        elif getattr(store, key) is None and store.fill_rate is None and store.mean_demand:
            message = "is missing; give it, or a fill_rate target, or both"
            yield store.problem(message, key, "fill_rate", "unmet_demand")

    def _negative_holding_problems(self) -> Iterator[Problem]:
        for facility in self.facilities:
            if (local := self.holding_cost(facility)) < 0:
                message = f"makes the local holding cost negative ({local:g}); raise it"
                yield facility.problem(message, "echelon_holding_cost")


def _shelf_problems(facility: Facility) -> Iterator[Problem]:
    if (capacity := facility.shelf_capacity) is None:
        return
    cure = f"more than the shelf_capacity of {capacity:,}; lower it, or raise the capacity"
    if facility.least_order > capacity:
        key = "case_pack" if facility.case_pack > capacity else "minimum_order"
        yield facility.problem(f"makes the least order {facility.least_order:,} units, {cure}", key)
    if (facility.display_minimum or 0) > capacity:
        yield facility.problem(f"is {cure}", "display_minimum")


def expect_network(value: Network) -> Network:
    return expect(value, Network, "network", "; owmr.load reads one")
