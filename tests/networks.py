"""Small networks for tests: hand-made, and seeded at random."""

import numpy as np

from owmr import Calendar, Demand, Facility, FacilityPolicy, Network, Policy

FEATURES = ("targets", "lumpy", "calendars", "stockless", "free-empty-orders", "echelon-corners")
MIXES = [
    (),
    *((feature,) for feature in FEATURES),
    ("targets", "lumpy"),
    ("targets", "stockless", "echelon-corners"),
    ("lumpy", "calendars", "free-empty-orders"),
    FEATURES,
]


def build(warehouse, *retailers, **settings):
    """A network from (L, K, h) and rows of (L, K, echelon h, b, demand), each with any extras."""

    def facility(name, row, **given):
        keys = ("lead_time", "order_cost", "echelon_holding_cost", "backorder_cost", "demand")
        values, extras = (row[:-1], row[-1]) if isinstance(row[-1], dict) else (row, {})
        return Facility(name, **dict(zip(keys, values, strict=False)), **extras, **given)

    stores = [facility(f"r{j}", row, supplier="dc") for j, row in enumerate(retailers, start=1)]
    return Network([facility("dc", warehouse), *stores], **settings)


def two_stores(**settings):
    return build((1, 8, 0.5), (1, 32, 1, 25, 3), (1, 8, 2, 50, 6), **settings)


def policy(network, intervals, levels):
    names = [each.name for each in network.facilities]
    return Policy(map(FacilityPolicy, names, intervals, levels))


def random_network(seed, features=(), retailers=None):
    generator = np.random.default_rng([seed, *(FEATURES.index(each) for each in features)])

    def pick(*choices):
        return choices[generator.integers(len(choices))]

    def calendar():
        options = [2, 3], [1, 4], [2, 5, 7], 3, Calendar(min=2, max=5), Calendar(min=3)
        return {"allowed_intervals": pick(*options)} if "calendars" in features else {}

    def demand():
        mean = generator.uniform(0.3, 1.6)
        if "lumpy" not in features:
            return mean
        sizes = pick({1: 0.7, 3: 0.3}, {2: 0.5, 4: 0.5}, {2: 1})
        lumpy = (
            Demand(mean, variance=mean * generator.uniform(1.2, 3)),
            Demand(mean, order_sizes=sizes),
        )
        return pick(mean, *lumpy, *lumpy)

    is_stockless, corners = "stockless" in features, "echelon-corners" in features
    holding = pick(0, 0.8) if is_stockless else generator.uniform(0.4, 1.5)
    rows = []
    for _ in range(retailers or pick(1, 2, 2, 3)):
        echelon = pick(0, -0.4 * holding) if corners and holding else generator.uniform(0.4, 2)
        target = {"fill_rate": pick(0.5, 0.8, 0.9, 0.97)} if "targets" in features else {}
        backorder = pick(None, None, 2.0) if target else generator.uniform(1, 25)
        rows.append(
            (pick(0, 1, 2), pick(0, 1, 3, 7), echelon, backorder, demand(), target | calendar())
        )
    warehouse = (
        pick(0, 1, 2, 3),
        pick(0, 2, 6, 12),
        holding,
        {"stockless": is_stockless, **calendar()},
    )
    return build(warehouse, *rows, charge_empty_orders="free-empty-orders" not in features)


def random_policy(network, seed):
    """Intervals in any ratio, and levels near enough to demand that every cost part counts."""
    generator, warehouse = np.random.default_rng(seed), network.warehouse
    intervals = generator.integers(1, 7, len(network.facilities)).tolist()
    total = sum(each.mean_demand for each in network.retailers)
    stock = int(generator.uniform(0, 1.2) * total * (warehouse.lead_time + intervals[0]))
    levels = [
        int(generator.uniform(0.8, 2) * each.mean_demand * (each.lead_time + interval + 1)) + 1
        for each, interval in zip(network.retailers, intervals[1:], strict=True)
    ]
    return policy(network, intervals, [0 if warehouse.stockless else stock, *levels])
