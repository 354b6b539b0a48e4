"""An (S, T) policy: a reorder interval and a base-stock level for each facility."""

from collections.abc import Iterable, Iterator, Mapping

from attrs import field, frozen

from owmr.model import limits
from owmr.model.calendar import INTERVAL
from owmr.model.errors import Origin, Problem, refuse, some, suggestion
from owmr.model.facility import subject_of
from owmr.model.fields import Range, expect, origin_field, range_problems, whole, within
from owmr.model.network import Network

_LEVEL = Range(0, limits.BASE_STOCK, whole=True)


@frozen
class FacilityPolicy:
    """What one facility does. Either level is enough; if both are given they must agree.

    Args:
        name: The facility's name in the spec.
        interval: Periods between orders; null where it never orders, or has order_days.
        base_stock: The local order-up-to level.
        echelon_base_stock: The local level plus those of all the facilities below it.
        origin: Where it was read, for messages. Leave it out.
    """

    name: str
    interval: int | None = field(default=None, converter=whole, metadata=within(INTERVAL))
    base_stock: int | None = field(default=None, converter=whole, metadata=within(_LEVEL))
    echelon_base_stock: int | None = field(default=None, converter=whole, metadata=within(_LEVEL))
    origin: Origin = origin_field()

    def __attrs_post_init__(self) -> None:
        refuse(range_problems(self, subject_of(self.name)))
        if self.base_stock is None and self.echelon_base_stock is None:
            message = "is missing; give it, or echelon_base_stock"
            refuse([self.problem(message, "base_stock", "echelon_base_stock")])

    def problem(self, message: str, *keys: str) -> Problem:
        return self.origin.problem(message, *keys, subject=subject_of(self.name))


def _as_tuple(facilities: Iterable[FacilityPolicy]) -> tuple[FacilityPolicy, ...]:
    return tuple(expect(each, FacilityPolicy, "facilities") for each in facilities)


@frozen(repr=False)
class Policy:
    """A reorder interval and a base-stock level for each facility.

    Args:
        facilities: One entry for each facility of the network.
        origin: Where it was read, for messages. Leave it out.
    """

    facilities: tuple[FacilityPolicy, ...] = field(converter=_as_tuple)
    origin: Origin = origin_field()

    def __repr__(self) -> str:
        return f"<Policy: {some(each.name for each in self.facilities)}>"

    @property
    def intervals(self) -> dict[str, int]:
        """The interval of each facility that orders."""
        return {each.name: each.interval for each in self.facilities if each.interval is not None}

    @property
    def base_stocks(self) -> dict[str, int]:
        """The local level of each facility that states one, as all do after `matched_to`."""
        return {
            each.name: each.base_stock for each in self.facilities if each.base_stock is not None
        }

    def matched_to(self, network: Network) -> "Policy":
        """This policy in the network's order and with both levels, if it fits the network."""
        refuse(self.name_problems(network))
        entries = {each.name: each for each in self.facilities}
        echelon: dict[str, int] = {}
        local: dict[str, int] = {}
        problems: list[Problem] = []
        for name in (each.name for each in reversed(network.top_down)):
            entry = entries[name]
            below = sum(echelon[each.name] for each in network.customers_of(network[name]))
            stated = entry.base_stock
            local[name] = (entry.echelon_base_stock or 0) - below if stated is None else stated
            echelon[name] = local[name] + below
            problems += _entry_problems(network, entry, local[name], below)
        refuse(problems)
        return complete_policy(network, self.intervals, local)

    def name_problems(self, network: Network) -> Iterator[Problem]:
        seen: set[str] = set()
        listed = {each.name for each in self.facilities}
        missing = [each.name for each in network.facilities if each.name not in listed]
        for entry in self.facilities:
            if entry.name in seen:
                yield entry.problem("is listed twice; keep one entry", "name")
            elif entry.name not in network:
                advice = suggestion(entry.name, missing) if missing else "remove it"
                yield entry.problem(f"is not in the network; {advice}", "name")
            seen.add(entry.name)
        if missing:
            message = f"has no entry for {some(map(repr, missing))}; every facility needs one"
            yield self.origin.problem(message, "facilities")


def _entry_problems(
    network: Network, entry: FacilityPolicy, local: int, below: int
) -> Iterator[Problem]:
    facility = network[entry.name]
    if entry.interval is None and network.orders(facility) and not facility.order_days:
        yield entry.problem("is missing; give the periods between orders", "interval")
    if local < 0:
        message = f"leaves a negative local level ({local}); it must be at least {below}"
        yield entry.problem(message, "echelon_base_stock")
    if entry.echelon_base_stock not in (None, local + below):
        message = (
            f"is {entry.echelon_base_stock}, but the local levels make it {local + below}; "
            "correct one of them, or leave one out"
        )
        yield entry.problem(message, "echelon_base_stock")
    if facility.stockless and local > 0:
        yield entry.problem(f"must be 0 at a stockless warehouse, not {local}", "base_stock")
    if facility.shelf_capacity is not None and local > facility.shelf_capacity:
        message = (
            f"is {local:,}, which could overfill the shelf_capacity of "
            f"{facility.shelf_capacity:,}; lower it, or raise the capacity"
        )
        yield entry.problem(message, "base_stock", "echelon_base_stock")


def complete_policy(
    network: Network, intervals: Mapping[str, int], base_stocks: Mapping[str, int]
) -> Policy:
    """The policy with these intervals and local levels. A level left out is 0."""
    echelon = {each.name: base_stocks.get(each.name, 0) for each in network}
    for facility in reversed(network.top_down):
        if facility.supplier is not None:
            echelon[facility.supplier] += echelon[facility.name]
    return Policy(
        FacilityPolicy(
            each.name,
            intervals[each.name] if network.orders(each) and not each.order_days else None,
            base_stocks.get(each.name, 0),
            echelon[each.name],
        )
        for each in network
    )
