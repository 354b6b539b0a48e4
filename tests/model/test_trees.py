"""Any tree loads, and what is no tree is named."""

from itertools import product

import pytest

import owmr
from owmr import Facility, FacilityPolicy, Policy, SpecError
from owmr.model import tree


def warehouse(name, supplier=None, **keys):
    return {"name": name, "supplier": supplier, "lead_time": 1, "echelon_holding_cost": 1, **keys}


def store(name, supplier, **keys):
    return warehouse(name, supplier, **{"demand": 2, "backorder_cost": 9, **keys})


def load(*facilities, overrides=(), **settings):
    return owmr.load({"facilities": list(facilities), **settings}, overrides=overrides)


def serial(levels, **last):
    names = [f"w{level}" for level in range(levels - 1)]
    return [*map(warehouse, names, [None, *names]), store("shop", names[-1], **last)]


TREE = (
    warehouse("dc"),
    warehouse("east", "dc", demand=1, fill_rate=0.9),
    store("near", "dc"),
    store("far", "east"),
)


def test_holding_costs_and_echelon_levels_add_up_along_the_tree():
    network = load(*TREE)
    assert [each.name for each in network] == ["dc", "east", "east/counter", "near", "far"]
    assert [network.holding_cost(each) for each in network] == [1, 2, 2, 2, 3]
    echelon = zip(network, [31, 22, 4, 8, 16], strict=True)
    policy = Policy(FacilityPolicy(each.name, 1, None, level) for each, level in echelon)
    assert list(policy.matched_to(network).base_stocks.values()) == [1, 2, 4, 8, 16]


def test_a_counter_is_a_store_refilled_every_period_for_nothing():
    selling = load(warehouse("dc", demand=3, backorder_cost=7, order_cost=5), store("a", "dc"))
    keys = {"lead_time": 0, "echelon_holding_cost": 0, "allowed_intervals": 1}
    spelt_out = load(
        warehouse("dc", order_cost=5),
        store("till", "dc", demand=3, backorder_cost=7, **keys),
        store("a", "dc"),
    )
    result = owmr.solve(selling)
    assert result.cost.total == pytest.approx(owmr.solve(spelt_out).cost.total)
    assert result["dc/counter"].interval == 1
    assert result["dc"].fill_rate is None


def test_a_counter_takes_the_defaults_for_customers_only():
    defaults = {"fill_rate": 0.8, "order_cost": 4}
    network = load(warehouse("dc", demand=3), store("a", "dc"), defaults=defaults)
    assert network["dc/counter"].fill_rate == 0.8
    assert network["dc/counter"].order_cost == network["dc"].order_cost == 0


@pytest.mark.parametrize("spec", [{"facilities": list(TREE)}, load(*TREE)])
def test_a_change_reaches_a_counter_in_a_spec_and_in_a_network(spec):
    network = owmr.load(spec, overrides=["retailers.fill_rate=0.97", "facilities.east.demand=5"])
    assert [each.fill_rate for each in network] == [None, None, 0.97, 0.97, 0.97]
    assert network["east/counter"].mean_demand == 5


def test_eight_levels_load_and_nine_do_not():
    assert len(load(*serial(8))) == 8
    with pytest.raises(SpecError, match=r"'shop': supplier: .* level 9, past the limit of 8"):
        load(*serial(9))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ([warehouse("x", "y"), warehouse("y", "x")], "cycle through (x, y|y, x)"),
        (
            [store("b", ["dc", "east"])],
            r"'b': supplier: .* one name, not \['dc', 'east'\]",
        ),
        ([store("far", "dc")], "'far': name: .* keep one supplier: 'east' or 'dc'"),
        ([warehouse("west", "dc")], "'west': demand: .* name it as the supplier of what it serves"),
        ([warehouse("west"), store("b", "west")], "'west': supplier: .* beside 'dc'"),
        ([warehouse("west", "dc", fill_rate=0.9), store("b", "west")], "'west': fill_rate: needs"),
        ([warehouse("west", "dc", demand=1), store("b", "west")], "'west/counter': backorder_cost"),
    ],
)
def test_what_is_no_tree_is_named(more, message):
    with pytest.raises(SpecError, match=message) as caught:
        load(*TREE, *more)
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize(
    ("role", "name", "instead"),
    [
        *(("intervals", name, "optimal") for name in ("enumerate", "roundy", "power-of-two")),
        ("intervals", "integer-ratio", "optimal"),
        ("base_stock", "axsater", "branch-and-bound"),
        ("evaluator", "cycle", "exact"),
    ],
)
def test_a_two_level_strategy_names_one_for_deep_trees(role, name, instead):
    with pytest.raises(SpecError, match=f"'w1'.* takes only two; use '{instead}'"):
        owmr.solve(load(*serial(3)), **{role: name})


@pytest.mark.parametrize("names", ["abcd", "abca"])
def test_the_quick_check_of_a_shape_agrees_with_the_full_one(names, monkeypatch):
    monkeypatch.setattr("owmr.model.limits.LEVELS", 3)
    for suppliers in product([None, *"abcd", "unknown"], repeat=len(names)):
        facilities = [
            Facility(name, supplier=supplier, lead_time=1, holding_cost=1)
            for name, supplier in zip(names, suppliers, strict=True)
        ]
        problems = list(tree.shape_problems(tree.supply_tree(facilities), facilities))
        customers = tree.customers_by_supplier(facilities)
        assert tree.is_well_shaped(facilities, customers) == (not problems), suppliers
