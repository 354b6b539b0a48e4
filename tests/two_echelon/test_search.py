"""The parts of the search that make it quick, each against a slower route."""

import itertools
import math

import numpy as np
import pytest
from networks import build, policy, random_network
from oracle import Oracle
from scipy import stats

import owmr
from owmr import Demand
from owmr.budget import Budget
from owmr.probability import queue
from owmr.two_echelon.ample_supply import AmpleSupplies, ample_supply
from owmr.two_echelon.deterministic import Line, economic_intervals
from owmr.two_echelon.lower_bound import LowerBound
from owmr.two_echelon.optimum import policy_of
from owmr.two_echelon.search.candidates import fixed_candidates, free_candidates
from owmr.two_echelon.search.certain_stockouts import floor_below, surely_used_stock
from owmr.two_echelon.search.first_policy import (
    ample_supply_bound,
    cross_dock_solution,
    least_stock_cost,
)
from owmr.two_echelon.search.interval_costs import interval_costs
from owmr.two_echelon.search.joint import best_solution
from owmr.two_echelon.search.long_intervals import long_interval_floors
from owmr.two_echelon.search.low_stocks import low_stock_floors, too_little_stock
from owmr.two_echelon.search.points import PointStore
from owmr.two_echelon.search.stock_bounds import range_bounds
from owmr.two_echelon.search.stock_search import StockSearch
from owmr.two_echelon.search.subproblems import Subproblems
from owmr.two_echelon.system import System, system_of

MIXES = [
    ("targets", "lumpy"),
    ("lumpy", "calendars"),
    ("targets", "echelon-corners"),
    ("stockless",),
]
each_mix = pytest.mark.parametrize("features", MIXES, ids="+".join)


def stores(means, ratios, *, echelon=0.0, order_cost=2, lead=1):
    target = {"fill_rate": 0.95}
    return [
        (lead, order_cost, echelon, None, Demand(mean, variance=mean * ratio), target)
        for mean, ratio in zip(means, ratios, strict=True)
    ]


def everyday():
    """Busy enough for several panels of time, smooth demand and a shared basis of joint laws."""
    return build((9, 60, 0.1), *stores([120, 60, 35, 8, 0.7, 0.05], [4, 22, 1.3, 9, 28, 3]))


def slow(count):
    means = [0.02, 0.03][:count]
    return build((14, 20, 0.02), *stores(means, [5] * count, echelon=0.015, order_cost=4, lead=7))


def least_costs(system, upstream, stocks, longest):
    """[stock] is the least cost over every interval up to the longest, with no row passed over."""
    kind, interval = system.allowed(np.ones_like(system.kinds), np.full_like(system.kinds, longest))
    cost, _ = interval_costs(system, np.full_like(stocks, upstream), stocks, kind, interval)
    best = np.array([cost[:, kind == each].min(axis=1) for each in system.kinds])
    pipeline = system.total_mean * (system.warehouse_lead + (upstream + 1) / 2)
    own = system.warehouse_order_cost / upstream + system.warehouse_holding * (stocks - pipeline)
    return own + system.copies @ best


@pytest.mark.parametrize(
    ("network", "cost"), [(everyday(), 91.27370162749924), (slow(1), 0.5387184980018792)]
)
def test_planners_items_cost_what_the_first_release_found(network, cost):
    """That release priced every point by another route."""
    result = owmr.solve(network)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(cost, rel=1e-10)


@pytest.mark.usefixtures("each_queue")
def test_the_overshoot_changes_the_policy():
    """Here it is most of the backlog: priced without it, levels would miss their targets."""
    sizes = Demand(1, order_sizes={1: 0.5, 9: 0.5}), Demand(0.8, order_sizes={1: 0.6, 7: 0.4})
    daily = {"allowed_intervals": 1}
    network = build(
        (3, 0, 0.2, daily), *[(0, 0, 1, None, each, daily | {"fill_rate": 0.9}) for each in sizes]
    )
    solution, _ = best_solution(system_of(network), Budget())
    assert solution.cost == pytest.approx(
        Oracle(network).least_cost(1, range(50), [[1], [1]]), rel=1e-9
    )


@pytest.mark.parametrize("features", [(), ("lumpy",), ("targets", "lumpy")], ids="+".join)
@pytest.mark.parametrize("exact", [False, True])
def test_a_queue_in_customers_prices_as_one_in_time_does(features, exact, monkeypatch):
    # As it is used, the grid in time is itself off by up to 1.2e-10 here.
    monkeypatch.setattr("owmr.two_echelon.system._PRECISION", 1e-12)
    system, upstream = System(random_network(2, features, 3)), np.array([1, 4, 6])
    candidates = fixed_candidates(system, np.array([2, 3, 6]))
    points = upstream.repeat(6), np.tile([0, 1, 2, 9, 25, 10_000], 3)
    monkeypatch.setattr("owmr.probability.backlogs.counted._MOST_CELLS", 20_000)
    counted = Subproblems(system, candidates, upstream)
    assert counted.losses.queue.counts
    monkeypatch.setattr(queue, "_FEW_CUSTOMERS", 0)
    timed = Subproblems(system, candidates, upstream)
    assert not timed.losses.queue.counts
    found = (np.array(each.every_row(*points, exact=exact)) for each in (counted, timed))
    assert next(found) == pytest.approx(next(found), abs=1e-10)


@pytest.mark.parametrize("few_waits", [5, 1_000], ids=["by node", "by function"])
def test_a_shared_basis_prices_each_point_as_an_evaluation_of_it_alone_does(few_waits, monkeypatch):
    monkeypatch.setattr("owmr.probability.overshoot._FEW_WAITS", few_waits)
    network = everyday()
    system, two = system_of(network), np.array([2])
    subproblems = Subproblems(system, fixed_candidates(system, np.array([1, 2, 3, 2, 5, 9])), two)
    for stock in (9_000, 2_000, 1_950, 2_100, 2_001, 400, 1_990, 3, 2_300):
        solution = subproblems.best_at(two, np.array([stock]))
        alone = owmr.evaluate(network, policy_of(network, solution))
        assert solution.cost == pytest.approx(alone.cost.total, rel=1e-10)
        assert not alone.missed_targets


@pytest.mark.parametrize(
    ("sizes", "is_smooth"), [({1: 0.5, 2: 0.3, 9: 0.2}, True), ({2: 0.5, 4: 0.3, 12: 0.2}, False)]
)
def test_close_stocks_are_interpolated_unless_orders_come_in_packs(sizes, is_smooth, monkeypatch):
    monkeypatch.setattr(queue, "_SHARING_CELLS", 0)
    demands = (Demand(mean, order_sizes=sizes) for mean in (90, 160))
    shops = [(1, 2, 0, None, demand, {"fill_rate": 0.95}) for demand in demands]
    network, stocks = build((6, 40, 0.1), *shops), np.arange(1_401, 1_560, 13)
    system, two = system_of(network), np.array([2])
    subproblems = Subproblems(system, fixed_candidates(system, np.array([1, 2])), two)
    subproblems.every_row(two.repeat(len(stocks)), stocks)
    series = subproblems.losses.queue.joint_laws().series[2]
    assert series.covers(stocks, 0 * stocks + 1).all() == is_smooth
    for stock in (1_402, 1_477, 1_478, 1_553):
        solution = subproblems.best_at(two, np.array([stock]))
        alone = owmr.evaluate(network, policy_of(network, solution))
        assert solution.cost == pytest.approx(alone.cost.total, rel=1e-10)


def test_negative_binomial_demand_costs_what_its_order_sizes_do():
    """Listed sizes take transforms and a coordinate each, in place of the closed forms."""

    def listed(mean, ratio):
        units = np.arange(1, 40 * ratio)
        chances = (1 - 1 / ratio) ** units / units
        chances[-1] *= 1e6  # Far too rare to matter, but no longer logarithmic.
        return Demand(
            mean, order_sizes=dict(zip(units.tolist(), chances / chances.sum(), strict=True))
        )

    laws = [(70, 3), (25, 2), (1, 3)]
    results = []
    for law in (listed, lambda mean, ratio: Demand(mean, variance=mean * ratio)):
        network = build((6, 9, 1), *[(1, 2, 1, 20, law(*each)) for each in laws])
        results.append(owmr.evaluate(network, policy(network, [3, 1, 2, 3], [610, 190, 90, 9])))
    assert results[0].cost.total == pytest.approx(results[1].cost.total, rel=1e-9)


@pytest.mark.parametrize("echelon", [-0.3, 0, 0.5])
def test_range_bounds_hold_where_one_store_dominates(echelon):
    """Only there does the bound from the left decide anything."""
    network = build((3, 9, 1), *stores([6, 0.3], [3, 2], echelon=echelon))
    system, upstream = system_of(network), np.array([2])
    subproblems = Subproblems(
        system, free_candidates(system, upstream, LowerBound(system)), upstream
    )
    truth = least_costs(system, 2, np.arange(45), 12)
    store, slots = PointStore(subproblems.ends(upstream)), []
    for stock in range(0, 45, 4):
        ends = np.array([0]), np.array([1])
        slots.extend(
            store.add(subproblems.solve(store.points, *ends, np.array([stock]), math.inf)[0])
        )
    left, right = np.array(list(itertools.combinations(slots, 2))).T
    bounds = range_bounds(system, subproblems.candidates, store.points, left, right)
    spans = zip(store.points.stock[left], store.points.stock[right], strict=True)
    least = np.array([truth[first + 1 : last].min() for first, last in spans])
    assert (bounds <= least * (1 + 1e-9)).all()
    assert (least - bounds).min() < 0.5


def test_with_lumpy_demand_a_line_allows_for_what_a_longer_queue_can_save():
    """κ = −E ξ(X′). With no stock, X is three periods' demand, and X′ is one period's."""
    system, once = system_of(build((2, 0, 1), (0, 0, 1, 6, Demand(2, variance=8)))), np.ones(1, int)
    subproblems = Subproblems(system, fixed_candidates(system, once), once)
    point, best = subproblems.solve(subproblems.ends(once), 0 * once, once, 0 * once, math.inf)
    units = np.arange(300)
    whole, ample = (stats.nbinom.pmf(units, periods * 2 / 3, 1 / 4) for periods in (3, 1))
    marginal = np.where(units > best.level, 6.0, -2.0)
    marginal[best.level] -= marginal @ whole / whole[best.level]
    assert point.slope.item() == pytest.approx(1 + marginal @ ample)


def test_the_floor_for_a_long_interval_holds_where_it_is_nearly_exact():
    """Stores that order for nothing and hold at the warehouse's rate leave it little slack."""
    system = system_of(build((4, 9, 1), *[(0, 0, 0, 60, 0.3)] * 30))
    truth = least_costs(system, 1, np.arange(90), 1).min()
    (floor,) = long_interval_floors(system, LowerBound(system), np.array([1]), 1.3 * truth)
    assert 0.85 * truth < floor <= truth


@each_mix
@pytest.mark.parametrize("retailers", [1, 3])
def test_floors_for_long_intervals_hold_at_each_of_them(features, retailers):
    system = system_of(random_network(5, features, retailers))
    if not system.warehouse_holding:
        system = system_of(random_network(6, features, retailers))
    intervals, stocks = np.arange(2, 19), np.arange(1 if system.stockless else 90)
    truth = np.array([least_costs(system, each, stocks, 24).min() for each in intervals[::2]])
    for fine in (False, True):
        floors = long_interval_floors(
            system, LowerBound(system), intervals, 1.5 * truth.max(), fine=fine
        )
        assert (floors[::2] <= truth * (1 + 1e-9)).all()
    quick = ample_supply_bound(system, least_stock_cost(system))
    assert ample_supply_bound(system) <= quick <= best_solution(system, Budget())[0].cost


@pytest.mark.parametrize("count", [1, 2])
def test_floors_for_long_intervals_close_what_cycle_stock_leaves_open(count):
    system, intervals = system_of(slow(count)), np.arange(900, 1_300)
    cost = cross_dock_solution(system, np.array([200]), economic_intervals(system)).cost
    floors = LowerBound(system)
    assert (floors(intervals) < cost).all()
    raised = long_interval_floors(system, floors, intervals, 2 * cost, fine=True)
    assert (raised > cost).all()
    assert raised[0] <= least_costs(system, 900, np.arange(0, 60, 3), 300).min()


def test_a_gap_in_the_open_intervals_does_not_weaken_the_floors_beyond_it():
    system, intervals = system_of(slow(1)), np.array([100, 101, 300, 1_000])
    floors = LowerBound(system)
    alone = long_interval_floors(system, floors, intervals[-1:], math.inf)
    assert long_interval_floors(system, floors, intervals, math.inf)[-1:] == pytest.approx(alone)


@pytest.mark.parametrize(
    ("shops", "closeness"),
    [
        (stores([3] * 30, [1] * 30), 0.95),
        (stores([14, 9, 0.4], [2, 6, 9], echelon=0.2, order_cost=9, lead=0), 0.8),
        ([*stores([12] * 6, [3] * 6, echelon=-0.1), (2, 0, 0.3, 4, 25)], 0.85),
    ],
    ids=["many alike", "long intervals", "backorder costs"],
)
def test_a_floor_for_low_stocks_holds_at_every_stock_that_runs_out_so_early(shops, closeness):
    system, upstream = system_of(build((7, 30, 0.4), *shops)), np.array([1, 2, 3, 6])
    candidates = free_candidates(system, upstream, LowerBound(system))
    for wait in (1, 3):
        floors = low_stock_floors(system, candidates, upstream, wait)
        limits = too_little_stock(system, candidates, upstream, floors.min())
        stocks = np.linspace(
            0, system.pooled.least(np.array([0]), 7 - wait, 0.004)[0], 12, dtype=int
        )
        truth = np.array([least_costs(system, each, stocks, 16).min() for each in upstream])
        assert (floors <= truth).all()
        assert (floors / truth).max() > closeness
        assert (limits >= stocks[-1]).all()


@pytest.mark.parametrize("interval", [1, 2])
def test_the_floor_at_a_certain_stockout_holds_below_it_and_is_nearly_exact(interval):
    shops = [*stores([900, 500], [1, 1], echelon=0.1), (0, 2, 0.05, 0.4, 60)]
    system, upstream = System(build((2, 20, 0.15), *shops)), np.array([interval])
    top = surely_used_stock(system)
    assert stats.poisson.cdf(top - 1, 2 * 1_460) < 1e-12
    candidates = free_candidates(system, upstream, LowerBound(system))
    subproblems = Subproblems(system, candidates, upstream)
    stocks = np.append(np.arange(0, top - 40, 97), np.arange(top - 40, top + 1))
    costs = least_costs(system, interval, stocks, 4)
    for at in (5, 20, len(stocks) - 1):
        floor = floor_below(subproblems, interval, int(stocks[at]))
        assert costs[at] - 0.5 < floor <= costs[: at + 1].min()


def test_a_plateau_of_stocks_is_ruled_out_with_no_change_to_the_optimum(monkeypatch):
    network = build((2, 20, 0.15), *stores([3_000, 2_200], [1, 1], echelon=0.1, order_cost=4))
    rounds, step = [], StockSearch.step
    monkeypatch.setattr(StockSearch, "step", lambda search: rounds.append(1) or step(search))
    monkeypatch.setattr("owmr.two_echelon.search.stock_search._PLATEAU", 300)
    quick, quick_rounds = owmr.solve(network), len(rounds)
    monkeypatch.setattr("owmr.two_echelon.search.stock_search._PLATEAU", math.inf)
    thorough = owmr.solve(network)
    assert quick.status == thorough.status == "optimal"
    assert quick.policy == thorough.policy
    assert quick_rounds < len(rounds) - quick_rounds


def test_cycles_in_which_the_shelf_lasts_help_to_meet_the_target():
    """If half of them fill everything at no cost, the other half may fill 90% in place of 95%."""
    strict, lax = (
        system_of(build((1, 0, 1), (2, 0, 0, None, 7, {"fill_rate": each}))) for each in (0.95, 0.9)
    )
    row = np.array([0]), np.array([3])
    assert ample_supply(strict, *row, 1, 0.5).bound == pytest.approx(
        ample_supply(lax, *row, 1).bound / 2
    )


def test_ruling_out_low_stocks_keeps_an_optimum_that_lies_among_them():
    """Stock costs more at this warehouse than in its store, so it runs out periods early."""
    network = build((9, 20, 1), *stores([50], [2], echelon=-0.6))
    result, system = owmr.solve(network), system_of(network)
    upstream = result.policy.intervals[system.warehouse]
    assert result.policy.base_stocks[system.warehouse] < 250
    truth = least_costs(system, upstream, np.arange(520), 6).min()
    assert result.cost.total == pytest.approx(truth, rel=1e-9)


@pytest.mark.parametrize("mean", [0.02, 0.4, 3])
def test_the_ladder_passes_over_no_affordable_interval(mean):
    system = system_of(build((2, 20, 0.05), *stores([mean], [25], echelon=0.05)))
    floors, every = LowerBound(system), np.arange(1, 900)
    stock = ample_supply(system, 0 * every, every).bound
    for price in floors.alone * np.array([1.01, 1.1, 1.3]):
        none = Line(np.zeros(1), np.zeros(1))
        _, (high,) = floors.supplies.affordable(none, np.array([price]), floors.economic)
        assert every[2 / every + stock <= price].max() <= high
    for weight in (0.1, 0.5, 1):
        assert (
            floors.supplies.least(np.array([weight])) <= (2 / every + weight * stock).min() + 1e-12
        )


def test_a_floor_between_known_intervals_allows_for_a_cost_that_falls():
    """With a target, G need not rise with the interval."""
    demand = Demand(0.5, order_sizes={1: 0.8, 9: 0.2})
    system = system_of(build((1, 0, 1), (20, 0, 0, None, demand, {"fill_rate": 0.3})))
    supplies, every = AmpleSupplies(system), np.arange(1, 120)
    supplies(0 * every[1:], every[every != 2])
    stock = ample_supply(system, 0 * every, every).bound
    assert supplies.least(np.ones(1)) <= stock.min() < stock[0]


def test_candidates_keep_an_interval_that_wins_only_by_being_in_step():
    system = system_of(build((0, 0, 1), (0, 2_260, 0, 9, 20, {"allowed_intervals": [7, 13]})))
    weekly, both = np.array([7]), np.array([7, 13])
    ((in_step, out_of_step),), _ = interval_costs(system, weekly, 0 * weekly, 0 * both, both)
    assert in_step < out_of_step
    assert 7 in free_candidates(system, weekly, LowerBound(system)).interval


@each_mix
def test_candidates_keep_every_interval_of_a_policy_within_the_ceiling(features):
    system = system_of(random_network(3, features, 3))
    best, _ = best_solution(system, Budget())
    upstream = np.array([best.warehouse_interval])
    rows = free_candidates(system, upstream, LowerBound(system), best.cost * (1 + 1e-9))
    assert set(zip(system.kind_of, best.interval, strict=True)) <= set(
        zip(rows.kind, rows.interval, strict=True)
    )


@each_mix
def test_the_first_policy_meets_its_targets_at_no_more_than_its_stated_cost(features):
    network = random_network(4, features, 3)
    system = system_of(network)
    for interval in (1, 4, 6):
        first = cross_dock_solution(system, np.array([interval]), economic_intervals(system))
        cost, fill_rates = Oracle(network).cost(policy_of(network, first))
        assert cost <= first.cost * (1 + 1e-9)
        assert (np.array(fill_rates) >= system.target[system.kind_of] - 1e-11).all()


@pytest.mark.parametrize(
    "network", [everyday(), build((2, 20, 0.15), *stores([1, 0.6], [6, 3], echelon=0.1))]
)
def test_a_search_stopped_at_any_checkpoint_has_a_policy_and_a_true_bound(network, monkeypatch):
    optimum, looks = owmr.solve(network).cost.total, itertools.count()
    costs = []
    for patience in (0, 6, 15, 40, 70, 120):
        last = next(looks) + patience
        monkeypatch.setattr(Budget, "spent", property(lambda _, last=last: next(looks) > last))
        result = owmr.solve(network, time_limit=60)
        assert result.lower_bound <= optimum * (1 + 1e-9) <= result.cost.total * (1 + 2e-9)
        costs.append(result.cost.total)
    assert costs[0] > optimum * 1.001
    assert costs[-1] < optimum * 1.03


def test_free_holding_with_a_target_says_why_it_is_not_proved():
    def solve(**calendar):
        return owmr.solve(build((2, 0, 0, calendar), (1, 3, 1, None, 1.5, {"fill_rate": 0.9})))

    endless, capped = solve(), solve(allowed_intervals={"max": 8})
    assert (endless.status, capped.status) == ("feasible", "optimal")
    assert "holds and orders for free" in str(endless)
    assert endless.lower_bound <= endless.cost.total <= capped.cost.total * (1 + 1e-9)
