"""The shelf's coordinates, against plain sums over the units left."""

import numpy as np
import pytest

from owmr import Demand
from owmr.probability.shelf_basis import ShelfBasis, Sweep
from owmr.probability.streams import Streams

LAWS = {
    "one block": [Demand(3, variance=12), Demand(1, variance=20)],
    "many blocks": [Demand(3, variance=12), Demand(1, variance=150)],
    "listed sizes too": [Demand(3, order_sizes={1: 0.5, 40: 0.5}), Demand(1, variance=150)],
}


@pytest.fixture(params=LAWS)
def streams(request):
    return Streams([each.customer_rates() for each in LAWS[request.param]], tail=1e-12)


@pytest.fixture
def basis(streams):
    return ShelfBasis(streams, streams.pooled(np.ones(2, dtype=np.int64)))


@pytest.mark.parametrize("starts", [[6_990], [6_000, 5_976, 5_937, 5_936, 0], [6_999, 6_500]])
def test_coordinates_act_on_rates_as_the_function_does(streams, basis, starts):
    table = np.random.default_rng(0).random((3, 7_000))
    rates = streams.table(np.arange(2))
    found = Sweep(basis, table)(np.array(starts)) @ basis.overshoots(rates, 50)[:, None]
    rates = np.pad(rates, [(0, 0), (0, 8_000)])
    for place, start in enumerate(starts):
        for left_over in (1, 7, 49):
            expected = rates[:, left_over : left_over + 7_000 - start] @ table[:, start:].T
            assert found[:, place, :, left_over] == pytest.approx(expected, abs=1e-11)


def test_spectra_are_the_transforms_of_the_coordinates(basis):
    length = 16_384
    waves = np.exp(-2j * np.pi * np.outer(np.arange(40), np.arange(length)) / length)
    real, imaginary = (Sweep(basis, each)(np.array([0]))[0] for each in (waves.real, waves.imag))
    assert basis.spectra(length, 40) == pytest.approx((real + 1j * imaginary).T, abs=1e-10)
