"""Tables of demand, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import fft, stats

from owmr import Demand
from owmr.arrays import extended_basis, fft_length, similar_sizes
from owmr.probability.cycle_demand import cycle_demands
from owmr.probability.stock_series import StockSeries
from owmr.probability.streams import Streams
from owmr.probability.time_grid import Pace, TimeGrid

LAWS = [(0.02, 5), (3, 1), (40, 1.5), (2, 300)]
FIRST = np.zeros(1, dtype=np.int64)


def streams_of(mean, ratio):
    return Streams([Demand(mean, variance=mean * ratio).customer_rates()], tail=1e-12)


def law(mean, ratio, time):
    return (
        stats.poisson(mean * time)
        if ratio == 1
        else stats.nbinom(mean * time / (ratio - 1), 1 / ratio)
    )


def backorders(mean, ratio, time, levels):
    on_hand = np.append(0, law(mean, ratio, time).cdf(levels[:-1]).cumsum())
    return mean * time - levels + on_hand


@pytest.mark.parametrize(("mean", "ratio"), LAWS)
@pytest.mark.parametrize("highest", [None, 60], ids=["transform", "recurrence"])
def test_cycle_tables(mean, ratio, highest):
    interval, levels = np.arange(1, 11), np.arange(20)
    by_time = np.array([backorders(mean, ratio, time, levels) for time in range(2, 13)])
    arguments = 0 * interval, 0 * interval + 2, interval, highest and 0 * interval + highest
    for rows, table in cycle_demands(streams_of(mean, ratio), *arguments):
        expected = by_time[1:].cumsum(axis=0) / interval[:, None]
        assert table.backorders[:, :20] == pytest.approx(expected[rows], abs=1e-9)
        pmf = np.array([law(mean, ratio, time).pmf(levels) for time in range(3, 13)]).cumsum(axis=0)
        assert table.pmf[:, :20] == pytest.approx((pmf / interval[:, None])[rows], abs=1e-11)
        unfilled = (by_time[1:] - by_time[0]) / (mean * interval[:, None])
        assert table.unfilled[:, :20] == pytest.approx(unfilled[rows], abs=1e-9)


@pytest.mark.parametrize(("mean", "ratio"), LAWS)
def test_chernoff_bounds_hold(mean, ratio):
    streams, demand = streams_of(mean, ratio), law(mean, ratio, 9)
    assert demand.sf(streams.most(FIRST, 9)[0]) < 1e-12
    assert demand.cdf(streams.least(FIRST, 9)[0] - 1) < 1e-12
    assert demand.cdf(streams.least(FIRST, 9, 0.004)[0] - 1) < 0.004
    (stock,) = streams.sufficient_stock(FIRST, FIRST + 9, np.array([0.01]))
    levels = np.arange(stock + 1)
    last_moment = backorders(mean, ratio, 9, levels) - backorders(mean, ratio, 8.99, levels)
    assert last_moment[-1] / (0.01 * mean) < 0.01


def test_a_sufficient_stock_holds_all_of_a_rare_large_order():
    streams = Streams([Demand(0.001, order_sizes={50: 1}).customer_rates()])
    assert streams.sufficient_stock(FIRST, FIRST + 1, np.array([0.01])) >= 50


def test_only_logarithmic_sizes_count_as_negative_binomial():
    """The last sizes begin as logarithmic ones do."""
    sizes = {1: 0.5, 2: 0.5}, {2: 1}, {1: 12 / 17, 2: 3 / 17, 3: 1 / 17, 4: 1 / 17}
    demands = Demand(3), Demand(3, variance=12), *(Demand(3, order_sizes=each) for each in sizes)
    ratios = Streams([each.customer_rates() for each in demands]).negative_binomial.ratio
    assert ratios == pytest.approx([0, 0.75, np.nan, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(("customers", "lead"), [(0.3, 0), (90, 0), (90, 2), (4_000, 1)])
def test_the_time_grid_interpolates_a_poisson_law_to_its_precision(customers, lead):
    grid = TimeGrid(Pace(customers, lead, -np.log(1e-12)), 7)
    times = np.linspace(0, 7, 97)
    for panel, held in grid.split(times):
        counts = np.linspace(*(customers * (lead + grid.edges[panel : panel + 2])), 9).round()
        at_nodes, wanted = (
            stats.poisson.cdf(counts, customers * (lead + each[:, None]))
            for each in (grid.times[panel], times[held])
        )
        assert grid.weights(panel, times[held]) @ at_nodes == pytest.approx(wanted, abs=1e-11)


def test_transform_lengths_are_fast_ones_and_barely_longer_than_asked():
    for least in np.geomspace(100, 1e8, 200).astype(int).tolist():
        length = fft_length(least)
        assert least <= length == fft.next_fast_len(length, real=True) <= 1.2 * least


def test_a_basis_grows_only_as_far_as_the_rows_need():
    rows = np.exp(-np.outer(np.linspace(1, 2, 50), np.linspace(0, 3, 80)))
    first = extended_basis(np.empty((0, 80)), rows[:5], 1e-11)
    basis = extended_basis(first, rows, 1e-11)
    assert (basis[: len(first)] == first).all()
    assert basis @ basis.T == pytest.approx(np.eye(len(basis)), abs=1e-12)
    assert np.abs(rows - rows @ basis.T @ basis).max() < 1e-11
    assert len(basis) < 12


def test_groups_of_similar_sizes_hold_everyone_once_and_keep_a_giant_apart():
    sizes = np.array([9_000, 8_500, *[10, 11, 12, 13] * 7])
    groups = [each.tolist() for each in similar_sizes(sizes, 100)]
    assert sorted(at for group in groups for at in group) == list(range(30))
    assert groups[0] == [0, 1]


@pytest.mark.parametrize("period", [1, 2, 3, 4, 6, 12])
def test_a_series_in_the_stock_refuses_a_staircase_wherever_its_nodes_fall(period):
    def chance(stocks):
        return stats.norm.cdf(stocks - stocks % period, 2_000, 300)

    for centre in range(1_800, 2_200, 7):
        series, stocks = StockSeries(dispersion=10), centre + np.arange(-50, 50)
        nodes, key = series.nodes_to_fit(stocks), 0 * stocks
        series.fit(nodes, key[:1], chance(nodes)[:, None, None], 1e-11)
        assert (series.covers(stocks, key) == (period == 1)).all()
        assert not series.covers(stocks, key + 1).any()
        assert not series.covers(stocks + 1_000, key).any()
        if period == 1:
            assert series(stocks, key)[:, 0] == pytest.approx(chance(stocks), abs=1e-13)
