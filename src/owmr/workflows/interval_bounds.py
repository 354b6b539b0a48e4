"""Bounds at a heuristic's cost, as the paper takes them."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from owmr.io.records import as_data, read_fields
from owmr.model.arguments import argument
from owmr.model.choices import Choice
from owmr.model.errors import SpecError, refuse
from owmr.model.exactness import require_warehouse_model
from owmr.model.network import Network, expect_network
from owmr.results.interval_bounds import FacilityBounds, IntervalBounds
from owmr.strategies.base_stock.branch_and_bound import BranchAndBound
from owmr.strategies.bounds.cost_split import CostSplit
from owmr.strategies.bounds.protocol import BoundGenerator, Bounds
from owmr.strategies.evaluators.exact import Exact
from owmr.strategies.intervals.enumerate import starting_policy
from owmr.strategies.intervals.protocol import Toolkit
from owmr.strategies.registry import BOUNDS
from owmr.two_echelon.solvable import require_solvable

Splits = float | Mapping[str, float] | Sequence[float | Mapping[str, float]]


def interval_bounds(
    network: Network,
    *,
    alpha: Splits | None = None,
    holding_share: Splits | None = None,
    bounds: BoundGenerator | Choice | str | None = None,
) -> IntervalBounds:
    """Bound the optimal intervals and the least cost, without searching for them.

    Args:
        network: The network to bound.
        alpha: For `cost-split`, the warehouse's share of each retailer's backorder cost: a
            number, a mapping from retailers to numbers, or a list of those.
        holding_share: Its share of their echelon holding cost, likewise.
        bounds: The bound generator, as for `solve`.
    """
    require_warehouse_model(expect_network(network), "a bound on the intervals")
    network.require_two_levels("a bound on the intervals", instead="solve")
    generator = BOUNDS.strategy(network, bounds)
    splits = {"alphas": alpha, "holding_shares": holding_share}
    if given := {key: each for key, each in splits.items() if each is not None}:
        generator = BOUNDS.strategy(network, _with_splits(generator, given))
    require_solvable(network)
    if not network.orders(network.warehouse):
        return _described(network, Bounds(), 0.0)
    tools = Toolkit(BranchAndBound(), generator, Exact())
    ceiling = tools.cost(network, starting_policy(network, tools))
    return _described(network, generator.bounds(network, ceiling), ceiling)


def _with_splits(generator: object, splits: Mapping[str, Any]) -> CostSplit:
    if not isinstance(generator, CostSplit):
        raise SpecError(
            f"{argument('alpha')} and {argument('holding_share')} belong to cost-split; "
            f"add {argument('bounds', 'cost-split')}"
        )
    options, problems = read_fields(as_data(splits, ""), CostSplit)
    names = {"alphas": argument("alpha"), "holding_shares": argument("holding_share")}
    refuse(attrs.evolve(each, keys=(names[each.keys[0]],)) for each in problems)
    return attrs.evolve(generator, **options)


def _described(network: Network, bounds: Bounds, ceiling: float) -> IntervalBounds:
    def at(name: str) -> FacilityBounds:
        if not network.orders(network[name]):
            return FacilityBounds(name, None, None)
        return FacilityBounds(name, bounds.range_of(name).shortest, bounds.range_of(name).longest)

    splits = tuple(_described(network, part, ceiling) for part in bounds.parts)
    return IntervalBounds(
        bounds.lower_bound,
        ceiling,
        tuple(at(each.name) for each in network),
        splits,
        bounds.settings,
    )
