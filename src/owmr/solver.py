"""Composes the four strategies, and decides what may be claimed of the outcome."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any

import attrs

from owmr.approximate.dead_stock import as_dead_stock, dead_stock_intervals
from owmr.approximate.estimate import require_steppable
from owmr.approximate.item import Item
from owmr.approximate.lots import Lots, hurried_lot_size, lot_size
from owmr.approximate.search import first_guess, improved
from owmr.budget import Budget, Progress
from owmr.model.calendar import ANY_INTERVAL, Calendar
from owmr.model.choices import Choice
from owmr.model.errors import Problem, SpecError, TooManyUnitsError, attempt_all, refuse, some, warn
from owmr.model.exactness import is_exact, nearest_exact, require_exact
from owmr.model.facility import Facility
from owmr.model.fields import expect
from owmr.model.network import Network, expect_network
from owmr.model.policy import Policy, complete_policy
from owmr.multi_echelon.solvable import require_solvable
from owmr.results.result import TOLERANCE, Result, labelled, missed_targets
from owmr.strategies.base_stock.branch_and_bound import BranchAndBound
from owmr.strategies.base_stock.protocol import BaseStockOptimizer
from owmr.strategies.bounds.protocol import BoundGenerator, Bounds
from owmr.strategies.evaluators.cycle import Cycle
from owmr.strategies.evaluators.exact import Exact
from owmr.strategies.evaluators.protocol import Evaluator
from owmr.strategies.evaluators.simulation import Simulation
from owmr.strategies.intervals.optimal import Optimal
from owmr.strategies.intervals.protocol import IntervalPolicy, Proposal, Toolkit
from owmr.strategies.registry import EVALUATOR, ROLES, name_of
from owmr.two_echelon.direct import behind_cross_dock, with_cross_dock, without_cross_dock
from owmr.two_echelon.solvable import cost_ratio_problems

TRIPS_IGNORED = "trip_cost and trip_intervals are ignored here; schedule plans the trucks"


def solve(
    network: Network,
    *,
    intervals: IntervalPolicy | Choice | str | None = None,
    base_stock: BaseStockOptimizer | Choice | str | None = None,
    bounds: BoundGenerator | Choice | str | None = None,
    evaluator: Evaluator | Choice | str | None = None,
    time_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the cheapest policy, and prove it so.

    Outside the exact model, as with lost sales or case packs, it searches by simulation instead.
    The result is then `approximate`, with a confidence interval and no proof.

    Each strategy is a name, a mapping of its name and options, or an object from
    `owmr.strategies`. By default it is the spec's.

    Args:
        network: As `owmr.load` reads it, or built from `Facility` objects.
        intervals: The interval policy.
        base_stock: The base-stock optimizer.
        bounds: The bound generator.
        evaluator: What gives the figures reported.
        time_limit: Seconds after which a search returns its best policy so far, as on Ctrl-C.
        on_progress: Is told the best `cost` and the `lower_bound` as the search goes. Where
            demand is counted in lots, both are those of the network in lots.

    Raises:
        SpecError: If the network has no optimum, or a strategy cannot take it.
    """
    expect_network(network)
    warn_of_trips(network)
    budget = Budget(time_limit, on_progress)
    with budget.ended_by_ctrl_c():
        return solve_within(
            budget,
            network,
            intervals=intervals,
            base_stock=base_stock,
            bounds=bounds,
            evaluator=evaluator,
        )


def evaluate(
    network: Network, policy: Policy, *, evaluator: Evaluator | Choice | str | None = None
) -> Result:
    """Give the cost and service of a policy.

    Args:
        network: Where the policy is to run.
        policy: A result's `policy`, or what `owmr.load_policy` reads.
        evaluator: A name, or an object from `owmr.strategies`. By default it is the spec's,
            or outside the exact model, `simulation`.
    """
    expect_network(network)
    expect(policy, Policy, "policy", "; use a result's .policy, or owmr.load_policy")
    started = time.perf_counter()
    strategy, policy = _evaluator(network, evaluator), policy.matched_to(network)
    refuse(cost_ratio_problems(network))
    result = _evaluate(strategy, network, policy)
    if names := _off_calendar(network, policy):
        warn(f"the policy's interval is not among the allowed_intervals of {some(names)}")
    return attrs.evolve(labelled(result, network), seconds=time.perf_counter() - started)


def _evaluate(strategy: Evaluator, network: Network, policy: Policy) -> Result:
    try:
        if network.buys_direct and not isinstance(strategy, Simulation):
            docked = behind_cross_dock(network)
            return without_cross_dock(strategy.evaluate(docked, with_cross_dock(policy, docked)))
        return strategy.evaluate(network, policy)
    except TooManyUnitsError as error:
        # An observer of a simulation expects the network's own units.
        if isinstance(strategy, Simulation) and strategy.observe:
            raise
        lots = _lots_for(network, error)
    return lots.evaluated(partial(_evaluate, strategy), policy)


def warn_of_trips(*networks: Network) -> None:
    facilities = (each for network in networks for each in network)
    if any(each.trip_cost or each.trip_intervals != ANY_INTERVAL for each in facilities):
        warn(TRIPS_IGNORED)


def solve_within(budget: Budget, network: Network, **given: object) -> Result:
    """`solve` for jobs of many solves, which Ctrl-C should stop as a whole."""
    started = time.perf_counter()
    result = _solve_somehow(budget, network, given)
    return attrs.evolve(result, seconds=time.perf_counter() - started)


def _solve_somehow(budget: Budget, network: Network, given: Mapping[str, object]) -> Result:
    """The network as it is if the time and the limits allow, or else one near it."""
    if (lot := hurried_lot_size(network, budget.seconds_left)) > 1:
        with suppress(SpecError):
            result = _solve_in_lots(budget, network, Lots(network, lot), given)
            note = f"{result.note} A longer time limit would count each unit."
            return attrs.evolve(result, note=note)
    try:
        return _solve_by_unit(budget, network, given)
    except SpecError as error:
        refusal = error
    if held := dead_stock_intervals(network):
        return as_dead_stock(_solve_somehow(budget, held_at(network, held), given), held)
    return _solve_in_lots(budget, network, _lots_for(network, refusal), given)


def _solve_in_lots(
    budget: Budget, network: Network, lots: Lots, given: Mapping[str, object]
) -> Result:
    attempt_all(partial(check, each, **given) for each in lots.parts)

    def solve_part(part: Network) -> Result:
        with nullcontext() if part is lots.large else budget.unreported():
            return solve_within(budget, part, **given)

    return labelled(lots.solved(solve_part), network)


def _lots_for(network: Network, refusal: SpecError) -> Lots:
    """The network in lots, if it was refused for its many units. Any other refusal stands."""
    if (lot := lot_size(network)) == 1:
        raise refusal
    return Lots(network, lot)


def _solve_by_unit(budget: Budget, network: Network, given: Mapping[str, object]) -> Result:
    if not is_exact(network):
        return _solve_approximately(budget, network, given)
    if network.buys_direct:
        return without_cross_dock(_solve_by_unit(budget, behind_cross_dock(network), given))
    started = time.perf_counter()
    chooser, optimizer, generator, reporter = _strategies(network, given)
    steering = reporter if isinstance(reporter, Cycle) else Exact()
    if network.orders(network.warehouse):
        proposal = _search(network, chooser, Toolkit(optimizer, generator, steering, budget))
    else:
        proposal = Proposal(complete_policy(network, {}, {}), 0.0)

    # What is claimed rests on the exact figures, whichever evaluator reports them.
    policy = proposal.policy.matched_to(network)
    exact = Exact().evaluate(network, policy)
    if names := [*_off_calendar(network, policy), *missed_targets(network, exact)]:
        raise SpecError(f"the strategies chose a policy that breaks the spec at {some(names)}")
    cost, lower_bound = exact.cost.total, proposal.lower_bound
    if lower_bound is None:
        lower_bound = generator.bounds(network, cost).lower_bound
    if lower_bound > cost * (1 + TOLERANCE):
        raise SpecError(
            f"the strategies gave a lower bound of {lower_bound}, above a cost of {cost}"
        )
    reported = exact if isinstance(reporter, Exact) else reporter.evaluate(network, policy)
    is_proved = cost <= lower_bound * (1 + TOLERANCE)
    return attrs.evolve(
        labelled(reported, network),
        method=name_of(chooser),
        status="optimal" if is_proved else "feasible",
        lower_bound=cost if is_proved else max(lower_bound, 0.0),
        gap=0.0 if is_proved else cost / lower_bound - 1 if lower_bound > 0 else None,
        note=reported.note if is_proved else proposal.note or reported.note,
        seconds=time.perf_counter() - started,
    )


def check(network: Network, **given: object) -> list[Any]:
    """`_strategies`, for the networks that `solve` would put in this one's place."""
    try:
        return _strategies(network, given)
    except SpecError as error:
        held = dead_stock_intervals(network)
        parts = [held_at(network, held)] if held else _lots_for(network, error).parts
    return attempt_all(partial(check, each, **given) for each in parts)[0]


def _strategies(network: Network, given: Mapping[str, object]) -> list[Any]:
    """The strategy for each role, or at once every reason why the network cannot be solved."""
    if not is_exact(network):
        reporter = _evaluator(network, given.get("evaluator"))
        *others, _ = _check_nearest(nearest_exact(network), network, given)
        return [*others, reporter]
    if network.buys_direct:
        network = behind_cross_dock(network)
    checks = [partial(role.strategy, network, given.get(role.key)) for role in ROLES]
    return attempt_all([*checks, partial(require_solvable, network)])[:-1]


def _evaluator(network: Network, given: object) -> Evaluator:
    """Outside the exact model only a simulation will do, and it is the default."""
    if is_exact(network):
        strategy: Evaluator = EVALUATOR.strategy(network, given)
        return strategy
    is_default = given is None and network.solver.evaluator.name == Exact.name
    strategy = Simulation() if is_default else EVALUATOR.strategy(network, given)
    if not isinstance(strategy, Simulation):
        require_exact(network, f"the evaluator {name_of(strategy)!r}", "'simulation'")
    return strategy


def _check_nearest(nearest: Network, network: Network, given: Mapping[str, object]) -> list[Any]:
    try:
        strategies = _strategies(nearest, {**given, "evaluator": Exact()})
    except SpecError as error:
        # There, the cost of a lost sale stands in for that of a backorder.
        problems = map(_about_lost_sales, error.problems) if network.loses_sales else error.problems
        raise SpecError(*problems) from None
    item = Item(network)
    require_steppable(item, item.briskest_plan)
    return strategies


def _about_lost_sales(problem: Problem) -> Problem:
    message, *keys = (
        each.replace("backorder_cost", "lost_sale_cost")
        for each in (problem.message, *problem.keys)
    )
    return attrs.evolve(problem, message=message, keys=tuple(keys))


def _solve_approximately(budget: Budget, network: Network, given: Mapping[str, object]) -> Result:
    """The strategies solve the nearest exact network, and a simulated search goes on from there.

    Only after `optimal` does it move the intervals, so that a rule of thumb keeps its own.
    """
    started, nearest = time.perf_counter(), nearest_exact(network)
    chooser, *_, reporter = _strategies(network, given)
    with budget.unreported():
        start = solve_within(budget, nearest, **{**given, "evaluator": Exact()})
    is_free = isinstance(chooser, Optimal)
    searched = network if is_free else held_at(network, start.policy.intervals)
    guess = first_guess(searched, nearest, start.policy)
    policy, is_cut_short = improved(searched, guess, start.cost.total, budget), budget.spent
    result: Result = reporter.evaluate(network, policy)
    if result.note:
        warn(result.note)
    if is_cut_short:
        result = attrs.evolve(result, note=f"The search was cut short. {result.note or ''}".strip())
    return attrs.evolve(
        labelled(result, network),
        method="local-search" if is_free else start.method,
        status="approximate",
        seconds=time.perf_counter() - started,
    )


def held_at(network: Network, intervals: Mapping[str, int]) -> Network:
    facilities = (
        attrs.evolve(each, allowed_intervals=intervals[each.name])
        if each.name in intervals and not each.order_days
        else each
        for each in network
    )
    return attrs.evolve(network, facilities=facilities)


def _search(network: Network, chooser: IntervalPolicy, tools: Toolkit) -> Proposal:
    capped = _capped(network, tools.bounds.bounds(network, math.inf))
    proposal = chooser.propose(capped, tools)
    if capped is network or proposal.lower_bound is None:
        return proposal
    # A bound within the cap says nothing of the policies beyond it, so search those too.
    beyond = Optimal().propose(
        network, attrs.evolve(tools, base_stock=BranchAndBound(), bounds=_NoBounds())
    )
    return Proposal(proposal.policy, beyond.lower_bound)


class _NoBounds:
    def bounds(self, network: Network, ceiling: float) -> Bounds:
        return Bounds()


def _capped(network: Network, caps: Bounds) -> Network:
    """The network with each calendar cut down to its cap."""

    def cut(facility: Facility) -> Facility:
        calendar, cap = facility.allowed_intervals, caps.range_of(facility.name)
        low = max(calendar.min, cap.shortest)
        high = min(filter(None, (calendar.longest, cap.longest)), default=None)
        if not network.orders(facility) or (low, high) == (calendar.min, calendar.longest):
            return facility
        if high and not calendar.between(low, high):
            message = f"has none within the bounds ({cap.shortest} to {cap.longest}); widen them"
            refuse([facility.problem(message, "allowed_intervals")])
        return attrs.evolve(facility, allowed_intervals=Calendar(low, high, calendar.only))

    facilities = tuple(map(cut, network.facilities)) if caps.ranges else network.facilities
    return (
        network
        if facilities == network.facilities
        else attrs.evolve(network, facilities=facilities)
    )


def _off_calendar(network: Network, policy: Policy) -> list[str]:
    return [
        name
        for name, each in policy.intervals.items()
        if each not in network[name].allowed_intervals
    ]
