"""The unfilled part of the order that empties the warehouse's shelf.

A customer who wants k + u units and meets k leaves u in the queue, ahead of all that the
retailer's later customers want. Given the customer's arrival time the two are independent, so
the pmf of their sum is a convolution.
"""

import numpy as np

from owmr.stochastics.arrays import Floats, Ints, chunks, fft_length, padded_rfft, sum_from_right
from owmr.stochastics.streams import TAIL, Streams
from owmr.stochastics.timetable import Panel


def mean_excess(streams: Streams) -> Floats:
    """[k − 1, retailer] is the rate of units wanted beyond an order's first k."""
    above = sum_from_right(streams.table(np.arange(len(streams.mean))))
    return np.ascontiguousarray(sum_from_right(above)[:, 1:].T)


def overshoot_change(
    panel: Panel, rates: Floats, on_shelf: Floats, case: Ints, seat: Ints, room: int
) -> Floats:
    """[i, b] is what the overshoot adds to P(B = panel.first + b), for case[i] and seat[i].

    `on_shelf[case, node, k − 1]`, times a rate of orders, is the chance that such an order
    meets k units and leaves the node's wait. `rates[i]` are the retailer's, by order size.
    """
    largest = rates.shape[1]
    on_shelf = on_shelf[..., : largest - 1]
    width = min(panel.width + largest, room)
    change = np.zeros((len(case), width))
    if largest == 1:
        return change

    by_wait, by_shelf = _few_terms(on_shelf, sum_from_right(rates.max(axis=0))[1:])
    length, shift_length = fft_length(width), fft_length(largest + on_shelf.shape[2])
    shelf_spectrum = padded_rfft(by_shelf, shift_length).conj()
    later = panel.mixtures(by_wait, case, seat)
    for part in chunks(len(case), 4 * by_shelf.shape[1] * length):
        # left[u] = Σ_k by_shelf[k]·rates[k + u], and it leaves the mass at u = 0.
        order_spectrum = padded_rfft(rates[part], shift_length)[:, None]
        left = np.fft.irfft(shelf_spectrum[case[part]] * order_spectrum, shift_length)
        left = left[..., : min(largest, width)]
        left[..., 0] = -left[..., 1:].sum(axis=-1)
        product = (padded_rfft(left, length) * padded_rfft(later[part], length)).sum(axis=1)
        change[part] = np.fft.irfft(product, length)[:, :width]
    return change


def _few_terms(on_shelf: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Write each case's [node, k] as a short sum of products: wait and shelf are nearly apart."""
    scale = scale[: on_shelf.shape[2]]
    # The triangle of a QR factorization has the same left singular vectors, and is far smaller.
    triangle = np.asarray(np.linalg.qr((on_shelf * scale).mT, mode="r")).mT
    by_wait, strength, _ = np.linalg.svd(triangle, full_matrices=False)
    terms = max(1, int((strength > 10 * TAIL).sum(axis=1).max()))
    by_wait = by_wait[..., :terms].mT
    return by_wait, by_wait @ on_shelf
