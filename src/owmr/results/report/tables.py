"""The report's tables."""

from collections.abc import Callable, Iterator, Sequence

from owmr.model.errors import some
from owmr.model.facility import Facility
from owmr.model.network import Network
from owmr.reporting.text import NOTHING, Table, amount, percent, periods
from owmr.results.report.findings import Findings
from owmr.results.result import FacilityResult, rhythm

_CALENDAR_PERIODS = 16

_Input = tuple[Callable[[Facility], float | None], Callable[[float], str]]
_IF_USED: dict[str, _Input] = {
    "Cost of a lost sale": (lambda each: each.lost_sale_cost, amount),
    "Case pack": (lambda each: each.case_pack if each.case_pack > 1 else None, "{:,}".format),
    "Minimum order": (lambda each: each.minimum_order or None, "{:,}".format),
    "Shelf capacity": (lambda each: each.shelf_capacity, "{:,}".format),
    "Display minimum": (lambda each: each.display_minimum, "{:,}".format),
}


def policy(findings: Findings) -> Table:
    unit = findings.network.period or "period"
    return Table(
        ["Facility", "Orders every", "Stock up to", "Mean on hand", "Fill rate", f"Cost a {unit}"],
        (
            [
                each.name,
                rhythm(each, unit),
                f"{each.base_stock:,}",
                amount(each.on_hand),
                percent(each.fill_rate),
                amount(each.cost),
            ]
            for each in findings.plan.facilities
        ),
    )


def by_rhythm(findings: Findings) -> Table:
    unit = findings.network.period or "period"
    rows = (
        [
            label,
            rhythm(group[0], unit),
            f"{sum(each.base_stock for each in group):,}",
            amount(sum(each.on_hand for each in group)),
            percent(fill_rate(findings, group)),
            amount(sum(each.cost for each in group)),
        ]
        for label, group in _groups(findings, by_lead_time=False)
    )
    return Table(
        [
            "Facilities",
            "Order every",
            "Levels in all",
            "Mean on hand",
            "Fill rate",
            f"Cost a {unit}",
        ],
        rows,
    )


def savings(findings: Findings) -> Table:
    unit, best = findings.network.period or "period", findings.plan.cost.total
    policies = {
        "Recommended": findings.plan,
        "Current policy": findings.current,
        "Roundy's rule": findings.roundy,
    }
    return Table(
        ["Policy", "Fill rate", f"Cost a {unit}", f"Recommended saves, a {unit}"],
        (
            [
                label,
                percent(fill_rate(findings, each.facilities)),
                amount(each.cost.total),
                amount(None if each is findings.plan else each.cost.total - best),
            ]
            for label, each in policies.items()
            if each
        ),
    )


def calendar(findings: Findings) -> Table:
    network = findings.network
    first_receipt, schedules = network.warehouse.planned_lead_time + 1, []
    for label, (member, *_) in _groups(findings, by_lead_time=True):
        own_lead = _lead_from_top(network, network[member.name])
        if member.interval:
            schedules.append((label, first_receipt + own_lead, member.interval))
    shown: Sequence[int] = range(first_receipt, first_receipt + _CALENDAR_PERIODS)
    if any(first + interval not in shown for _, first, interval in schedules):
        # Slow rhythms would not repeat in so few periods, so only periods with a delivery show.
        arrivals = {
            first + interval * n
            for _, first, interval in schedules
            for n in range(_CALENDAR_PERIODS)
        }
        shown = sorted(arrivals)[:_CALENDAR_PERIODS]
    rows = (
        [
            label,
            *("●" if each >= first and (each - first) % interval == 0 else "" for each in shown),
        ]
        for label, first, interval in schedules
    )
    return Table([(network.period or "period").capitalize(), *map(str, shown)], rows)


def inputs(network: Network) -> Table:
    """Each input's range over the warehouses, and over the stores."""
    unit = network.period or "period"
    figures: dict[str, _Input] = {
        f"Lead time, {unit}s": (lambda each: each.planned_lead_time, "{:,}".format),
        "Cost of an order": (lambda each: each.order_cost, amount),
        f"Cost of holding a unit for a {unit}": (network.holding_cost, amount),
        f"Cost of a customer's waiting a {unit}": (lambda each: each.backorder_cost, amount),
        "Fill-rate target": (lambda each: each.fill_rate, percent),
        f"Mean demand a {unit}": (lambda each: each.mean_demand or None, amount),
    }
    if network.loses_sales:
        del figures[f"Cost of a customer's waiting a {unit}"]
    figures |= {label: each for label, each in _IF_USED.items() if any(map(each[0], network))}
    groups = {"Warehouse" + "s" * network.is_deep: network.warehouses, "Stores": network.retailers}
    groups = {heading: group for heading, group in groups.items() if group}
    rows = (
        [label, *(_span([value(each) for each in group], text) for group in groups.values())]
        for label, (value, text) in figures.items()
    )
    return Table(["Input", *groups], rows)


def _span(values: Sequence[float | None], text: Callable[[float], str]) -> str:
    if not (given := [each for each in values if each is not None]):
        return NOTHING
    return " to ".join(dict.fromkeys((text(min(given)), text(max(given)))))


def _groups(
    findings: Findings, *, by_lead_time: bool
) -> Iterator[tuple[str, list[FacilityResult]]]:
    """Warehouses by level, then stores, in groups that share a rhythm, each with a label."""
    network = findings.network
    groups = dict[tuple[int, int, int, tuple[str, ...]], list[FacilityResult]]()
    for each in findings.plan.facilities:
        facility = network[each.name]
        level = len(network.path_to(facility)) if network.is_supplier(facility) else len(network)
        lead = _lead_from_top(network, facility) if by_lead_time else 0
        groups.setdefault((level, each.interval or 10**9, lead, each.order_days or ()), []).append(
            each
        )
    for (level, _, lead, _), group in sorted(groups.items()):
        every = periods(group[0].interval, network.period)
        detail = f", every {every}, lead time {lead}{' in all' * network.is_deep}" * by_lead_time
        noun = "stores" if level == len(network) else "warehouses"
        names = some(each.name for each in group)
        yield names if len(group) <= 3 else f"{len(group):,} {noun}{detail}", group


def _lead_from_top(network: Network, facility: Facility) -> int:
    return sum(each.planned_lead_time for each in network.path_to(facility)[1:])


def fill_rate(findings: Findings, facilities: Sequence[FacilityResult]) -> float | None:
    """The share of all these facilities' units that is served from the shelf."""
    demand = [findings.network[each.name].mean_demand for each in facilities]
    served = sum(
        mean * (each.fill_rate or 0) for mean, each in zip(demand, facilities, strict=True)
    )
    return served / sum(demand) if sum(demand) else None
