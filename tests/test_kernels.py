"""The compiled inner loops against the numpy formulas that define them."""

import shutil
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from networks import build, random_network

import owmr
from owmr import Demand, kernels
from owmr.probability.cycle_recurrence import cycle_figures
from owmr.probability.streams import Streams
from owmr.two_echelon.ample_supply import ample_supply
from owmr.two_echelon.search.interval_costs import interval_costs
from owmr.two_echelon.system import System, system_of

CAN_COMPILE = (
    shutil.which((sysconfig.get_config_var("CC") or "cl").split()[0])
    and Path(sysconfig.get_path("include"), "Python.h").exists()
)
pytestmark = pytest.mark.skipif(not (CAN_COMPILE or kernels.compiled), reason="no C compiler")

BUSY = build(
    (6, 40, 0.1),
    (1, 2, 0, None, Demand(90, variance=700), {"fill_rate": 0.97}),
    (2, 2, 0.1, 3, Demand(30, variance=45), {"fill_rate": 0.9}),
    (1, 2, 0.1, 900, Demand(0.4, variance=6)),
)
FEATURES = [(), ("lumpy",), ("targets",), ("targets", "lumpy")]
NETWORKS = [
    BUSY,
    *(random_network(seed, each, 1 + 2 * seed) for each in FEATURES for seed in (0, 1)),
]


@pytest.fixture
def both_ways(monkeypatch):
    def both_ways(work):
        assert kernels.compiled, "the kernels were not built; install owmr again"
        compiled = work()
        system_of.cache_clear()
        monkeypatch.setattr(kernels, "compiled", None)
        return compiled, work()

    return both_ways


def test_tables_of_cycles_agree(both_ways):
    laws = Demand(0.02, variance=0.5), Demand(40), Demand(3, variance=9)
    streams = Streams([each.customer_rates() for each in laws])
    rows = [(0, 1, 2), (0, 1, 9), (0, 1, 9), (0, 1, 4), (0, 0, 5), (1, 0, 5), (2, 3, 1), (1, 2, 11)]
    compiled, plain = both_ways(lambda: cycle_figures(streams, *np.array(rows).T, 1_500))
    assert np.array(compiled) == pytest.approx(np.array(plain), abs=1e-10)


@pytest.mark.parametrize("share", [1, 0.996])
@pytest.mark.parametrize("network", NETWORKS)
def test_ample_supply_agrees(network, share, both_ways):
    system = System(network)
    kind, interval = system.allowed(0 * system.kinds + 1, 0 * system.kinds + 7)
    compiled, plain = both_ways(lambda: ample_supply(system, kind, interval, interval // 3, share))
    assert (compiled.level == plain.level).all()
    assert compiled.cost == pytest.approx(plain.cost, rel=1e-10)
    assert compiled.bound == pytest.approx(plain.bound, rel=1e-10)


@pytest.mark.parametrize("network", NETWORKS)
def test_best_levels_and_their_costs_agree(network, both_ways):
    def priced():
        system = System(network)
        rows = system.allowed(0 * system.kinds + 1, 0 * system.kinds + 5)
        stocks = (system.total_mean * np.array([0, 1, 3, 6, 7, 9, 30])).astype(int)
        return interval_costs(system, np.array([1, 4, 6, 2, 3, 4, 2]), stocks, *rows)

    (cost, level), (plain_cost, plain_level) = both_ways(priced)
    assert (level == plain_level).all()
    assert cost == pytest.approx(plain_cost, rel=1e-10)


@pytest.mark.parametrize("network", NETWORKS[::2])
def test_optima_agree(network, both_ways):
    compiled, plain = both_ways(lambda: owmr.solve(network))
    assert compiled.status == plain.status == "optimal"
    assert compiled.cost.total == pytest.approx(plain.cost.total, rel=1e-10)


@pytest.mark.parametrize(
    ("law", "first"),
    [([2], [0]), ([-1], [0]), ([0], [-1]), ([0], [3]), ([0, 0], [0]), ([0.0], [0])],
)
def test_a_kernel_reads_nothing_outside_its_arrays(law, first):
    pmfs, table, mean = np.ones((2, 3)), np.arange(5.0), np.empty(1)
    kernels.compiled.mean_figures(pmfs, table, np.array([1]), np.array([2]), mean)
    assert mean == 2 + 3 + 4
    with pytest.raises(ValueError, match="do not fit"):
        kernels.compiled.mean_figures(pmfs, table, np.array(law), np.array(first), mean)
