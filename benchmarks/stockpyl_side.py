"""stockpyl's times on the same work. This runs in stockpyl's own environment."""

import json
import statistics
import time

from stockpyl.sim import simulation
from stockpyl.ssm_serial import optimize_base_stock_levels
from stockpyl.supply_chain_network import network_from_edges, serial_system

PERIODS, STORES = 1_000, range(1, 9)


def median_time(task):
    times = []
    for _ in range(3):
        started = time.perf_counter()
        outcome = task()
        times.append(time.perf_counter() - started)
    return statistics.median(times), outcome


def solve_serial():
    network = serial_system(
        num_nodes=2,
        node_order_in_system=[2, 1],
        echelon_holding_cost={1: 2, 2: 1},
        shipment_lead_time={1: 5, 2: 5},
        stockout_cost={1: 37, 2: 0},
        demand_type="P",
        mean=20,
        policy_type="BS",
        base_stock_level=0,
    )
    return optimize_base_stock_levels(network=network)[1]


def simulate():
    def by_node(warehouse, store):
        return {0: warehouse, **dict.fromkeys(STORES, store)}

    network = network_from_edges(
        [(0, store) for store in STORES],
        local_holding_cost=by_node(1, 2),
        stockout_cost=by_node(0, 20),
        shipment_lead_time=by_node(2, 1),
        demand_type=by_node(None, "P"),
        mean=by_node(None, 5),
        policy_type="BS",
        base_stock_level=by_node(80, 15),
    )
    simulation(network, PERIODS, rand_seed=1, progress_bar=False)


serial_seconds, serial_cost = median_time(solve_serial)
rate = PERIODS * (1 + len(STORES)) / median_time(simulate)[0]
print(
    json.dumps(
        {
            "serial_seconds": serial_seconds,
            "serial_cost": float(serial_cost),
            "facility_periods_a_second": rate,
        }
    )
)
