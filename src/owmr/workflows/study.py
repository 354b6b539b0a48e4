"""The paper's test beds: each instance solved by every method, with its bounds."""

from collections.abc import Mapping
from functools import partial
from importlib.resources import files
from itertools import combinations
from typing import Any

from attrs import frozen

from owmr.budget import Budget
from owmr.io.records import Record
from owmr.io.specs.network import build_network
from owmr.io.specs.overrides import overridden
from owmr.io.specs.variations import Axis, GridPoint, grid_points
from owmr.io.yaml_text import parse_document
from owmr.model import limits
from owmr.model.errors import SpecError, suggestion
from owmr.model.network import Network
from owmr.model.policy import Policy
from owmr.parallel.workers import OnProgress, Workers
from owmr.results.study import Study, StudyInstance
from owmr.solver import solve_within
from owmr.strategies.base_stock.branch_and_bound import BranchAndBound
from owmr.strategies.bounds.cost_split import CostSplit
from owmr.strategies.evaluators.exact import Exact
from owmr.strategies.intervals.protocol import Toolkit
from owmr.strategies.registry import INTERVALS

BEDS = ("two-retailer", "four-retailer", "eight-retailer", "endnote-3")
HEURISTICS = ("integer-ratio", "power-of-two", "roundy")


@frozen
class Instance:
    number: int
    spec: Record
    point: GridPoint

    @property
    def network(self) -> Network:
        return build_network(overridden(self.spec, self.point.overrides))


def instances(bed: str) -> list[Instance]:
    name = "two-retailer" if bed == "432" else bed
    if name not in BEDS:
        raise SpecError(f"no test bed is named {bed!r}; {suggestion(bed, BEDS)}")
    text = (files("owmr.workflows") / "beds" / f"{name}.yaml").read_text("utf-8")
    data, _ = parse_document(text, name)
    points = (
        point
        for grid in data["grids"]
        for point in grid_points([_axis(*each) for each in grid.items()])
    )
    return [Instance(number, data["spec"], point) for number, point in enumerate(points, start=1)]


def study(
    name: str,
    *,
    enumerate: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> Study:
    """Rerun a test bed of Shang, Tao and Zhou (2015).

    Args:
        name: `two-retailer`, `four-retailer`, `eight-retailer` or `endnote-3`.
        enumerate: Also run the paper's exact method, which is slow.
        jobs: As for `batch`.
        scheduler: As for `batch`.
        on_progress: Is told the instances done, and their total.
    """
    bed, work, solved = instances(name), partial(_solved, with_enumerate=enumerate), []
    for _, outcome in Workers(jobs, scheduler, on_progress).run(work, bed, len(bed)):
        if isinstance(outcome, Exception):
            raise outcome
        solved.append(outcome)
    return Study(name, tuple(sorted(solved, key=lambda each: each.instance)))


def _solved(instance: Instance, *, with_enumerate: bool) -> StudyInstance:
    network = instance.network
    optimum = solve_within(Budget(), network)
    best, intervals = optimum.cost.total, optimum.policy.intervals
    tools = Toolkit(_Remembering(optimum.policy), CostSplit(), Exact())
    costs = {}
    for name in HEURISTICS:
        policy = INTERVALS.strategy(network, name).propose(network, tools).policy
        costs[name] = best if policy == optimum.policy else tools.cost(network, policy)
    if with_enumerate:
        costs["enumerate"] = solve_within(Budget(), network, intervals="enumerate").cost.total
    bounds = CostSplit().bounds(network, costs["integer-ratio"])
    ranges = [bounds.range_of(name) for name in intervals]
    pairs = combinations(intervals.values(), 2)
    return StudyInstance(
        instance=instance.number,
        parameters=instance.point.values,
        status=optimum.status,
        cost=best,
        seconds=optimum.seconds,
        intervals=list(intervals.values()),
        is_integer_ratio=all(max(pair) % min(pair) == 0 for pair in pairs),
        gaps={name: cost / best - 1 for name, cost in costs.items()},
        lower_bound=bounds.lower_bound,
        min_intervals=[each.shortest for each in ranges],
        max_intervals=[each.longest or limits.INTERVAL for each in ranges],
    )


class _Remembering:
    """Branch and bound, run once for each vector of intervals: the methods often agree."""

    def __init__(self, known: Policy) -> None:
        self._policies = {frozenset(known.intervals.items()): known}

    def optimize(self, network: Network, intervals: Mapping[str, int]) -> Policy:
        if (key := frozenset(intervals.items())) not in self._policies:
            self._policies[key] = BranchAndBound().optimize(network, intervals)
        return self._policies[key]


def _axis(name: str, axis: Mapping[str, Any]) -> Axis:
    return Axis(
        name, [f"facilities.{facility}.{axis['key']}" for facility in axis["at"]], axis["values"]
    )
