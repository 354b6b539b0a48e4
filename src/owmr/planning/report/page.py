"""The findings as one self-contained page."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from owmr.formats.views.result import quality
from owmr.formats.views.text import amount, percent, periods
from owmr.model.errors import some
from owmr.model.result import FacilityResult, Result
from owmr.planning.report import figures
from owmr.planning.report.findings import Findings
from owmr.planning.report.markup import Markup, section, table, tag
from owmr.solver import missed_targets

_ROWS_UP_FRONT = 25
_CALENDAR_PERIODS = 16
_ASSUMPTIONS = (
    "Customers who find the shelf empty wait. If they leave instead, these figures do not hold.",
    "Demand is steady, with no trend or season, "
    "and independent between stores and between periods.",
    "Lead times are fixed, and the warehouse's own supplier always delivers in full.",
    "When the warehouse runs short, it serves the stores' demand in the order that it arose.",
    "Each facility orders on a fixed rhythm, "
    "and replaces exactly what was demanded since its last order.",
)


def report_page(findings: Findings) -> str:
    title = findings.network.name or "Replenishment plan"
    style = (files("owmr.planning.report") / "style.css").read_text("utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,">{tag("title", title)}<style>{style}</style>'
    )
    body = "\n".join([tag("h1", title), *_sections(findings)])
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _sections(findings: Findings) -> Iterator[str]:
    network, plan = findings.network, findings.plan
    unit, stores = network.period or "period", len(network.retailers)
    yield tag(
        "p",
        f"One warehouse and {stores:,} store{'s' * (stores != 1)}. {quality(plan)}",
        kind="note",
    )
    yield tag("div", *_cards(findings), kind="cards")

    is_long = len(plan.facilities) > _ROWS_UP_FRONT
    lead = (
        "At each order, a facility brings its stock on hand and on order, less what it owes, "
        "up to its level."
    )
    yield section(
        "Recommended policy", lead, _by_rhythm(findings) if is_long else _policy(findings)
    )
    if findings.current or findings.roundy:
        lead = (
            "Roundy's rule picks intervals as if demand were certain. "
            "Here it gets the best stock levels for them."
        )
        yield section("Saving", lead if findings.roundy else "", *_savings(findings))
    yield section("Where the cost goes", f"Cost a {unit}, on average.", _parts(plan))
    if findings.by_interval:
        lead = f"The {unit}s in which goods arrive, when the warehouse first orders in {unit} 1."
        yield section("Delivery calendar", lead, _calendar(findings))
        lead = (
            "What it costs to hold the warehouse to another interval, "
            "with all else chosen anew. No policy can go below the dashed line."
        )
        yield section(
            "Cost against the warehouse's interval",
            lead,
            Markup(figures.cost_by_interval(findings)),
        )
        lead = (
            "One simulated run, at the warehouse and the busiest stores. Below zero, "
            "customers are waiting."
        )
        yield section("Simulated stock", lead, Markup(figures.stock_paths(findings)))
    yield section("Assumptions", "", tag("ul", *(tag("li", each) for each in _ASSUMPTIONS)))
    if is_long:
        yield tag("h2", "The policy at every facility") + _policy(findings)


def _cards(findings: Findings) -> Iterator[Markup]:
    plan = findings.plan
    cards = [(amount(plan.cost.total), f"cost a {findings.network.period or 'period'}")]
    for other, label in (
        (findings.current, "the current policy"),
        (findings.roundy, "Roundy's rule"),
    ):
        if other and other.cost.total:
            saving = 1 - plan.cost.total / other.cost.total
            cards.append(
                (percent(abs(saving)), f"{'less' if saving > -1e-9 else 'more'} than {label}")
            )
    cards.append((percent(_fill_rate(findings, plan.facilities)), "of units served from the shelf"))
    return (tag("div", tag("strong", figure), label, kind="card") for figure, label in cards)


def _policy(findings: Findings) -> Markup:
    unit = findings.network.period or "period"
    return table(
        ["Facility", "Orders every", "Stock up to", "Mean on hand", "Fill rate", f"Cost a {unit}"],
        (
            [
                each.name,
                periods(each.interval, unit),
                f"{each.base_stock:,}",
                amount(each.on_hand),
                percent(each.fill_rate),
                amount(each.cost),
            ]
            for each in findings.plan.facilities
        ),
    )


def _by_rhythm(findings: Findings) -> Markup:
    unit = findings.network.period or "period"
    rows = (
        [
            label,
            periods(group[0].interval, unit),
            f"{sum(each.base_stock for each in group):,}",
            amount(sum(each.on_hand for each in group)),
            percent(_fill_rate(findings, group)),
            amount(sum(each.cost for each in group)),
        ]
        for label, group in _groups(findings, by_lead_time=False)
    )
    summary = table(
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
    return Markup(
        summary + tag("p", "Every facility's own level is listed at the end.", kind="note")
    )


def _savings(findings: Findings) -> Iterator[Markup]:
    unit, best = findings.network.period or "period", findings.plan.cost.total
    policies = {
        "Recommended": findings.plan,
        "Current policy": findings.current,
        "Roundy's rule": findings.roundy,
    }
    yield table(
        ["Policy", "Fill rate", f"Cost a {unit}", f"Recommended saves, a {unit}"],
        (
            [
                label,
                percent(_fill_rate(findings, each.facilities)),
                amount(each.cost.total),
                amount(None if each is findings.plan else each.cost.total - best),
            ]
            for label, each in policies.items()
            if each
        ),
    )
    if findings.current and (missed := missed_targets(findings.network, findings.current)):
        yield tag(
            "p", f"The current policy misses the fill-rate target at {some(missed)}.", kind="note"
        )


def _parts(plan: Result) -> Markup:
    cost = plan.cost
    parts = {
        "Placing orders": cost.ordering,
        "Holding stock": cost.holding,
        "Stock in transit": cost.transit,
        "Customers waiting": cost.backorder,
    }
    shares = {label: part / cost.total if cost.total else 0 for label, part in parts.items()}
    rows = (
        [
            label,
            amount(parts[label]),
            percent(share, 0),
            Markup(f'<span class="bar" style="width:{share:.1%}"></span>'),
        ]
        for label, share in shares.items()
    )
    return table(["Part", "Cost", "Share", ""], rows, "parts")


def _calendar(findings: Findings) -> Markup:
    network = findings.network
    first_receipt, schedules = network.warehouse.lead_time + 1, []
    for label, (member, *_) in _groups(findings, by_lead_time=True):
        own_lead = 0 if member.name == network.warehouse.name else network[member.name].lead_time
        if member.interval:
            schedules.append((label, first_receipt + own_lead, member.interval))
    # Slow rhythms would leave consecutive periods empty, so only periods with a delivery show.
    arrivals = {
        first + interval * n for _, first, interval in schedules for n in range(_CALENDAR_PERIODS)
    }
    shown = sorted(arrivals)[:_CALENDAR_PERIODS]
    rows = (
        [
            label,
            *("●" if each >= first and (each - first) % interval == 0 else "" for each in shown),
        ]
        for label, first, interval in schedules
    )
    return table([(network.period or "period").capitalize(), *map(str, shown)], rows, "calendar")


def _groups(
    findings: Findings, *, by_lead_time: bool
) -> Iterator[tuple[str, list[FacilityResult]]]:
    """The warehouse, then stores that share a rhythm, each group with a label."""
    network, groups = findings.network, dict[tuple[int, int], list[FacilityResult]]()
    for each in findings.plan.facilities:
        lead = network[each.name].lead_time if by_lead_time else 0
        key = (-1, 0) if each.name == network.warehouse.name else (each.interval or 10**9, lead)
        groups.setdefault(key, []).append(each)
    for (_, lead), group in sorted(groups.items()):
        rhythm = f", every {group[0].interval}, lead time {lead}" if by_lead_time else ""
        yield (
            some(each.name for each in group)
            if len(group) <= 3
            else f"{len(group):,} stores{rhythm}",
            group,
        )


def _fill_rate(findings: Findings, facilities: Sequence[FacilityResult]) -> float | None:
    """The share of all these facilities' units that is served from the shelf."""
    demand = [findings.network[each.name].mean_demand for each in facilities]
    served = sum(
        mean * (each.fill_rate or 0) for mean, each in zip(demand, facilities, strict=True)
    )
    return served / sum(demand) if sum(demand) else None
