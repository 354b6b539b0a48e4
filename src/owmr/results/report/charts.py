"""The report's charts."""

from typing import TYPE_CHECKING

from owmr.model.errors import SpecError, suggestion
from owmr.model.exactness import require_warehouse_model
from owmr.reporting.figures import COLOURS, GREY, ORANGE, given_or_new, literal
from owmr.results.report.findings import Findings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_TITLE = 60


def cost_by_interval(report: Findings, ax: "Axes | None" = None) -> "Axes":
    """The least cost with the warehouse held to each interval, and a lower bound on it.

    Args:
        report: What `owmr.report` returned.
        ax: The axes to draw on; by default those of a new figure.
    """
    expect_report(report)
    require_warehouse_model(report.network, "this chart")
    ax, points, unit = given_or_new(ax), report.by_interval, report.network.period or "period"
    intervals = [each.interval for each in points]
    chosen = report.plan[report.network.warehouse.name]
    costs, bounds = [each.cost for each in points], [each.lower_bound for each in points]
    ax.plot(intervals, costs, marker="o", label="Best policy at this interval")
    ax.plot(intervals, bounds, "--", marker=".", color=GREY, label="Lower bound")
    ax.plot(
        chosen.interval or 0, report.plan.cost.total, "o", ms=11, color=ORANGE, label="Recommended"
    )
    ax.set_xlabel(f"{unit.capitalize()}s between warehouse orders")
    ax.set(ylabel=f"Cost a {unit}", xticks=intervals)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return ax


def stock_path(report: Findings, ax: "Axes | None" = None, *, name: str | None = None) -> "Axes":
    """A facility's net stock in one simulated run. Below zero, customers are waiting.

    Args:
        report: What `owmr.report` returned.
        ax: The axes to draw on; by default those of a new figure.
        name: One of `report.stock_paths`; by default the first.
    """
    expect_report(report)
    names = list(report.stock_paths)
    if (name := name or next(iter(names), "")) not in names:
        raise SpecError(f"name: the report has no path for {name!r}; {suggestion(name, names)}")
    ax, path, colour = given_or_new(ax), report.stock_paths[name], COLOURS[names.index(name)]
    ax.step(range(1, len(path) + 1), path, where="mid", color=colour, linewidth=1.2)
    ax.axhline(0, color=GREY, linewidth=0.7)
    ax.set_title(literal(name[:_LONGEST_TITLE]), loc="left", fontsize=9.5)
    ax.set(xlabel=(report.network.period or "period").capitalize(), ylabel="Units")
    ax.locator_params(axis="y", integer=True, nbins=4)
    return ax


def expect_report(report: object) -> None:
    if not isinstance(report, Findings):
        raise SpecError(f"report: needs what owmr.report returns, not {type(report).__name__}")
