"""Demand past the limits of the tables, and specs all across the stated limits."""

import math
import warnings

import attrs
import numpy as np
import pytest
from networks import build

import owmr
from owmr import Demand, Facility, Network, SpecError
from owmr.approximate.lots import Lots, hurried_lot_size
from owmr.model import limits

TARGET = {"fill_rate": 0.95}


def chain(*demands, order_cost=20):
    return build((2, order_cost, 0.15), *[(1, 4, 0.1, None, each, TARGET) for each in demands])


@pytest.mark.parametrize("order_cost", [20, 200])
def test_a_plan_in_lots_is_near_the_optimum_and_its_figures_are_near_the_truth(order_cost):
    network = chain(
        Demand(300, std=200), Demand(150, std=150), Demand(3, variance=12), order_cost=order_cost
    )
    planned = Lots(network, 10).solved(owmr.solve)
    exact, optimum = owmr.evaluate(network, planned.policy), owmr.solve(network).cost.total
    assert (planned.status, planned.lower_bound) == ("approximate", None)
    assert planned.cost.total == pytest.approx(exact.cost.total, rel=0.01)
    assert planned.cost.total == pytest.approx(sum(each.cost for each in planned))
    assert exact.cost.total == pytest.approx(optimum, rel=0.02)
    assert min(each.fill_rate for each in exact.facilities[1:]) > 0.948


@pytest.mark.parametrize(
    "large", [Demand(9_000, std=20_000), Demand(5e6, std=1e6), Demand(760, variance=6e7)]
)
def test_huge_demand_gets_a_plan_and_a_small_store_beside_it_keeps_its_units(large):
    network = chain(large, Demand(3, variance=20), Demand(0))
    result = owmr.solve(network, on_progress=(steps := []).append)
    assert result.status == "approximate"
    assert "counted in lots" in result.note
    assert steps[-1].cost == pytest.approx(result.cost.total, rel=0.01)
    assert 20 < result["r2"].base_stock < 70
    assert owmr.evaluate(network, result.policy).cost.total == pytest.approx(
        result.cost.total, rel=1e-3
    )
    assert "is valid" in str(owmr.validate(network))


def test_a_plan_in_lots_serves_as_promised_when_demand_is_drawn_by_the_unit():
    """Behind a daily cross-dock with no order costs, the store covers four periods of demand."""
    demand, daily = Demand(9_000, std=20_000), {"allowed_intervals": 1}
    network = build(
        (2, 0, 0.15, daily | {"stockless": True}), (1, 0, 0.1, None, demand, daily | TARGET)
    )
    level = owmr.solve(network)["r1"].base_stock
    units = demand.draw(np.random.default_rng(1), (400_000, 4))
    served = np.minimum(units[:, 3], np.maximum(level - units[:, :3].sum(axis=1), 0))
    assert served.sum() / units[:, 3].sum() == pytest.approx(0.95, abs=0.004)


def test_a_time_limit_too_short_for_unit_tables_gives_a_plan_in_lots():
    network = chain(Demand(40_000, std=6_000), Demand(3, variance=20))
    result = owmr.solve(network, time_limit=1)
    assert result.status == "approximate"
    assert "A longer time limit" in result.note
    exact = owmr.evaluate(network, result.policy)
    assert result.cost.total == pytest.approx(exact.cost.total, rel=1e-3)
    assert exact["r1"].fill_rate == pytest.approx(0.95, abs=0.001)
    assert hurried_lot_size(network, 60) == hurried_lot_size(network, None) == 1


def test_haste_overstates_steady_demand_only_as_far_as_it_must():
    assert hurried_lot_size(chain(Demand(100_000)), 1) == 1
    network = chain(*[Demand(150_000)] * 20)
    assert [hurried_lot_size(network, seconds) for seconds in (0, 1, 3, 60)] == [20, 5, 2, 1]
    result = owmr.solve(network, time_limit=0)
    assert "overstates the safety stock" in result.note
    exact = owmr.evaluate(network, result.policy)
    assert not exact.missed_targets
    assert exact.cost.total == pytest.approx(result.cost.total, rel=1e-3)


def sales_with_a_spike(write, usual, spike):
    weeks = np.arange("2024-01-01", "2024-12-30", 7, dtype="datetime64[D]")
    rows = [
        f"{day},shop,mug,{spike if at == 30 else usual}\n{day},shop,cup,3\n"
        for at, day in enumerate(weeks)
    ]
    return write("sales.csv", "date,store,item,units\n" + "".join(rows))


@pytest.mark.parametrize(("usual", "spike"), [(2, 80_000), (2, 9_000_000), (0, "0.00001")])
def test_whatever_fit_writes_batch_plans(usual, spike, write):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fitted = owmr.fit(sales_with_a_spike(write, usual, spike), "specs/template.yaml")
        plans = owmr.batch(fitted, jobs=1)
    assert not any("refuse" in str(each.message) for each in caught)
    assert plans["mug"].status == "approximate"


@pytest.mark.parametrize(("usual", "spike"), [(2, 60_000_000), (30_000_000, 30_000_001)])
def test_fit_warns_of_an_item_that_is_past_the_limits(usual, spike, write):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fitted = owmr.fit(sales_with_a_spike(write, usual, spike), "specs/template.yaml")
    assert "batch will refuse item 'mug'" in str(caught[-1].message)
    assert list(owmr.batch(fitted, jobs=1).errors) == ["mug"]


def test_lots_do_not_blur_a_rule_on_quantities():
    warehouse, store = chain(Demand(9_000, std=20_000)).facilities
    with pytest.raises(SpecError, match="too lumpy to follow unit by unit"):
        owmr.validate(Network([warehouse, attrs.evolve(store, case_pack=12)]))


def anywhere_within_the_limits(seed):
    generator = np.random.default_rng([9, seed])

    def pick(*choices):
        return choices[generator.integers(len(choices))]

    def between(low, high):
        """Log-uniform, but often at either end."""
        inside = math.exp(generator.uniform(math.log(low), math.log(high)))
        return pick(low, high, *[inside] * 6)

    def common():
        lead = pick(0, 1, 2, 7, int(between(1, limits.LEAD_TIME)))
        calendar = pick(*[{}] * 3, {"max": 30}, [1, 7], [int(between(1, limits.INTERVAL))])
        order_cost = pick(0, holding * between(0.01, 1e4))
        return {"lead_time": lead, "order_cost": order_cost, "allowed_intervals": calendar}

    def store(name):
        mean, own = (
            between(limits.LEAST_DEMAND, limits.DEMAND),
            holding * pick(1, between(1e-4, 1e3)),
        )
        sizes = {1: 0.9, int(between(2, limits.ORDER_SIZE)): 0.1}
        lumpy = Demand(mean, variance=mean * between(1, limits.VARIANCE_TO_MEAN))
        service = pick(
            {"fill_rate": 1 - between(1 - limits.FILL_RATE, 0.99)},
            {"backorder_cost": own * between(1e-3, 1e5)},
        )
        demand = pick(mean, lumpy, lumpy, Demand(mean, order_sizes=sizes))
        return Facility(name, supplier="dc", holding_cost=own, demand=demand, **service, **common())

    holding = between(1e-6, 1e3)
    warehouse = Facility(
        "dc", holding_cost=pick(0, *[holding] * 7), stockless=pick(*[False] * 5, True), **common()
    )
    return Network(
        [warehouse, *map(store, "abc"[: pick(1, 2, 3)])],
        charge_empty_orders=pick(True, True, False),
    )


@pytest.mark.parametrize("seed", range(24))
def test_any_spec_gets_a_plan_or_is_refused_by_validate_too(seed):
    network = anywhere_within_the_limits(seed)
    try:
        owmr.validate(network)
    except SpecError:
        with pytest.raises(SpecError):
            owmr.solve(network)
        return
    result = owmr.solve(network, time_limit=0.2)
    assert math.isfinite(result.cost.total)
    assert (result.lower_bound or 0) <= result.cost.total
    assert not result.missed_targets
    assert result.policy.matched_to(network)
