"""The seeded networks that the benchmark solves."""

import attrs
import numpy as np

from owmr import Demand, Facility, Network


def chain(stores, seed=1, *, demand=(0.3, 8), scale=1, fill_rates=False, variance_ratio=None):
    """The chain family. `scale` multiplies every holding and backorder cost."""
    generator = np.random.default_rng(seed)

    def draw(low, high):
        return np.exp(generator.uniform(np.log(low), np.log(high), stores)).tolist()

    order, holding, backorder, mean = draw(2, 32), draw(0.25, 2), draw(10, 50), draw(*demand)
    lead = generator.integers(1, 4, stores).tolist()
    target = generator.uniform(0.9, 0.99, stores).tolist()
    ratio = generator.uniform(*(variance_ratio or (1, 1)), stores).tolist()
    retailers = [
        Facility(
            f"store-{j}",
            supplier="dc",
            lead_time=lead[j],
            order_cost=order[j],
            echelon_holding_cost=holding[j] * scale,
            backorder_cost=None if fill_rates else backorder[j] * scale,
            fill_rate=target[j] if fill_rates else None,
            demand=Demand(mean[j], variance=mean[j] * ratio[j] if variance_ratio else None),
        )
        for j in range(stores)
    ]
    warehouse = Facility("dc", lead_time=2, order_cost=4 * stores, holding_cost=0.5 * scale)
    return Network([warehouse, *retailers])


def high_volume():
    return chain(8, demand=(4_500, 5_500))


def slow_movers():
    """Daily periods and costs a fiftieth of the chain's, which puts intervals in the hundreds."""
    return chain(8, demand=(0.018, 0.022), scale=0.02)


def spare_parts():
    return chain(8, demand=(0.3, 2), variance_ratio=(60, 60))


def giant_and_dwarfs():
    """One store at 150 units among 36 at 0.15: the whole, the giant alone, the rest alone."""
    warehouse, *dwarfs = chain(36, demand=(0.14, 0.16)).facilities
    giant = Facility(
        "giant",
        supplier="dc",
        lead_time=2,
        order_cost=8,
        holding_cost=1.5,
        backorder_cost=25,
        demand=150,
    )
    return [Network([warehouse, *stores]) for stores in ([giant, *dwarfs], [giant], dwarfs)]


def serial():
    """Continuous review with both lead times 5 is T = 1 with one period less at the retailer."""
    return Network(
        [
            Facility("dc", lead_time=5, echelon_holding_cost=1, allowed_intervals=1),
            Facility(
                "store",
                supplier="dc",
                lead_time=4,
                echelon_holding_cost=2,
                backorder_cost=37,
                demand=20,
                allowed_intervals=1,
            ),
        ]
    )


def eight_alike():
    keys = {"lead_time": 1, "holding_cost": 2, "backorder_cost": 20, "demand": 5}
    stores = [Facility(f"store-{j}", supplier="dc", **keys) for j in range(8)]
    return Network([Facility("dc", lead_time=2, holding_cost=1), *stores])


def everyday(seed):
    """An item as planners have them: fill-rate targets, lumpy demand, slow and fast stores."""
    generator = np.random.default_rng([13, seed])

    def log_uniform(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    holding = generator.uniform(1, 200) * 0.25 / generator.choice([365, 52])
    shared = {
        "supplier": "dc",
        "holding_cost": float(holding),
        "fill_rate": generator.uniform(0.9, 0.99),
        "order_cost": generator.uniform(0, 5),
    }
    stores = []
    for j in range(generator.integers(5, 51)):
        mean = log_uniform(0.02, 200)
        demand = Demand(mean, variance=mean * log_uniform(1, 30))
        lead = int(generator.integers(1, 4))
        stores.append(Facility(f"store-{j}", lead_time=lead, demand=demand, **shared))
    warehouse = Facility(
        "dc",
        lead_time=int(generator.integers(2, 15)),
        order_cost=generator.uniform(10, 200),
        holding_cost=float(holding),
    )
    return Network([warehouse, *stores])


def regions(count, stores, seed=1, **chain_options):
    """The chain family's stores, shared evenly among regional warehouses under one centre."""
    _, *shops = chain(stores, seed, **chain_options).facilities
    lead = np.random.default_rng([seed, count]).integers(1, 3, count).tolist()
    middle = [
        Facility(
            f"region-{i}",
            supplier="dc",
            lead_time=lead[i],
            order_cost=2 * len(shops[i::count]),
            echelon_holding_cost=0.2,
        )
        for i in range(count)
    ]
    centre = Facility("dc", lead_time=3, order_cost=4 * stores, holding_cost=0.3)
    shops = [attrs.evolve(each, supplier=f"region-{j % count}") for j, each in enumerate(shops)]
    return Network([centre, *middle, *shops])


def planners_tree(seed):
    """Three levels with one holding cost, one target and lumpy demand, by the day or the week."""
    generator = np.random.default_rng(seed)
    uniform, integers = generator.uniform, generator.integers
    holding = 0.25 / generator.choice([365, 52]) * uniform(1, 200)
    keys = {"fill_rate": uniform(0.9, 0.99), "order_cost": uniform(0, 5)}
    stores, count, pace = integers(6, 25), integers(2, 4), np.exp(uniform(*np.log([0.05, 30])))

    def facility(name, supplier, leads, **more):
        lead = int(integers(*leads))
        return Facility(name, supplier=supplier, lead_time=lead, holding_cost=holding, **more)

    facilities = [facility("dc", None, (2, 15), order_cost=uniform(10, 200))]
    facilities += [facility(f"r{i}", "dc", (1, 4), order_cost=uniform(5, 30)) for i in range(count)]
    for j in range(stores):
        mean = pace * generator.lognormal(0, 0.7)
        demand = Demand(mean, variance=mean * 8 ** uniform())
        facilities.append(facility(f"s{j}", f"r{j % count}", (1, 4), demand=demand, **keys))
    return Network(facilities)


def slow_mover(stores, dearer_orders=1):
    """About 0.02 units a day in each store, with a variance of 5 times that, and a 95% target."""
    means = [0.02 * 1.03 ** (j - (stores - 1) / 2) for j in range(stores)]
    demands = [Demand(mean, variance=5 * mean) for mean in means]
    return _template(demands, 7, dearer_orders)


def promoted(stores):
    """About 600 units a week in each store, with a standard deviation of 830, and a 95% target."""
    scales = [1.03 ** (j - (stores - 1) / 2) for j in range(stores)]
    return _template([Demand(600 * scale, std=830 * scale) for scale in scales], 1)


def steady(stores, units):
    """Poisson demand of about so many units a week in each store, and a 95% target."""
    return _template([Demand(units / 1.03**j) for j in range(stores)], 1)


def bulk_buyer():
    """A daily store whose few sales are of hundreds of units, beside a slow one."""
    return _template([Demand(0.2, variance=40), Demand(0.01, variance=0.12)], 7)


def _template(demands, periods_a_week, dearer_orders=1):
    """The costs and lead times of specs/template.yaml, with order costs so many times as high."""
    shared = {"supplier": "dc", "lead_time": periods_a_week, "fill_rate": 0.95}
    shared["order_cost"] = 4 * dearer_orders
    stores = [
        Facility(f"store-{j}", holding_cost=0.25 / periods_a_week, demand=demand, **shared)
        for j, demand in enumerate(demands)
    ]
    holding = 0.15 / periods_a_week
    lead, order_cost = 2 * periods_a_week, 20 * dearer_orders
    warehouse = Facility("dc", lead_time=lead, order_cost=order_cost, holding_cost=holding)
    return Network([warehouse, *stores])
