"""The warehouse's queue counted in customers, which is quickest where a window has few.

N customers come in the window, and the K-th empties the shelf. The N − K behind that one wait
whole. They are independent of all before, so a retailer's backlog is its part of N − K orders,
plus the overshoot if the K-th customer is its own.
"""

import numpy as np
from attrs import frozen

from owmr.arrays import (
    Complexes,
    Floats,
    Ints,
    fft_length,
    padded,
    padded_rfft,
    sum_from_right,
    windows,
)
from owmr.probability.streams import Streams


@frozen(eq=False)
class LastCustomer:
    """The customer who empties the shelf, for every stock s up to some top.

    Attributes:
        wanted: [n, y] is the chance that n customers want y units, for y below the top.
        chances: [s, K] is the chance that it is the K-th. With no stock, K is 0.
        overshoot: [stream, s, K − 1] is that times the stream's mean overshoot.
        length: That of the next two's transforms, whose product is that of the law of N − K.
        spectra: [s] is the conjugate transform of the chances.
        arrival_spectra: [window] is the transform of the law of N, as pairs of floats.
    """

    wanted: Floats
    chances: Floats
    overshoot: Floats
    length: int
    spectra: Complexes
    arrival_spectra: Floats


class CustomerCounts:
    """The queue in some ascending windows of time.

    Attributes:
        arrivals: [window, n] is P(N = n).
        beyond: [i, window, K] are P(N ≥ K), E(N − K)⁺ and E[(N − K)⁺·(N − K − 1)].
    """

    def __init__(self, streams: Streams, pooled: Streams, arrivals: Floats) -> None:
        self.arrivals = arrivals
        self.beyond = beyond = np.zeros((3, *arrivals.shape))
        beyond[0] = sum_from_right(arrivals)
        beyond[1, :, :-1] = sum_from_right(beyond[0, :, 1:])
        beyond[2, :, :-1] = 2 * sum_from_right(beyond[1, :, 1:])
        # The chances that a customer wants k units: [k] for anyone, and [stream, k] for its own.
        self._anyone = np.append(0, pooled.rates[0]) / pooled.customers
        own = streams.table(np.arange(len(streams.mean))) / pooled.customers
        self._own = np.hstack([0 * own[:, :1], own])
        # [k − 1] is the chance of wanting k or more; [stream, k − 1] that of its wanting more.
        self._empties = sum_from_right(self._anyone)[1:]
        self._exceeds = sum_from_right(self._own)[:, 2:]
        self._parts: dict[bytes, Floats] = {}
        self._last: LastCustomer | None = None

    def last_customer(self, stock: int) -> LastCustomer:
        """The tables for every stock up to this one, and some beyond."""
        if self._last is None or self._last.wanted.shape[1] < stock:
            top, most = max(stock + stock // 5, 1), self.arrivals.shape[1] - 1
            wanted = _powers(padded(self._anyone, top), min(top, most))
            chances = _at_last_customer(wanted, self._empties)
            chances = np.hstack([np.arange(len(chances))[:, None] == 0, chances])
            self._last = LastCustomer(
                wanted,
                chances,
                _at_last_customer(wanted, sum_from_right(self._exceeds)),
                length := fft_length(most + 1 + chances.shape[1]),
                padded_rfft(chances, length).conj(),
                padded_rfft(self.arrivals, length).view(float),
            )
        return self._last

    def left_over(self, which: Ints, depth: int, width: int) -> Floats:
        """[stream, k − 1, u] is the chance that a customer takes the last k units of the shelf,
        and leaves u of the stream's in the queue."""
        chances = windows(padded(self._own[which, 1:], depth + width - 1), width).copy()
        chances[..., 0] = padded(self._empties, depth) - padded(self._exceeds[which], depth)
        return chances

    def parts(self, which: Ints, width: int) -> Floats:
        """[stream, n, b] is the chance that a stream has b units among n customers' orders."""
        known = self._parts.get(key := which.tobytes())
        if known is None or known.shape[2] < width:
            one = padded(self._own[which], width + width // 4)
            one[:, 0] = 1 - self._own[which].sum(axis=1)
            self._parts[key] = known = _powers(one, self.arrivals.shape[1])
        return known[..., :width]


def _at_last_customer(wanted: Floats, by_units: Floats) -> Floats:
    """[..., s, K − 1] is Σ_k by_units[..., k − 1]·P(the K-th customer meets k of s units)."""
    from_zero = np.zeros((*by_units.shape[:-1], wanted.shape[1] + 1))
    from_zero[..., 1:] = padded(by_units, wanted.shape[1])
    return (wanted @ convolution(from_zero)[..., :-1, :]).mT


def _powers(pmf: Floats, count: int) -> Floats:
    """[..., n, b] is the start of the pmf of a sum of n draws, for n below the count."""
    powers = np.zeros((*pmf.shape[:-1], max(count, 2), pmf.shape[-1]))
    powers[..., 0, 0], powers[..., 1, :], last = 1, pmf, 1
    while (more := min(last, count - 1 - last)) > 0:
        sums = powers[..., 1 : more + 1, :] @ convolution(powers[..., last, :])
        # Numbers near underflow are slow to work with.
        np.maximum(sums, 1e-100, out=powers[..., last + 1 : last + more + 1, :])
        last += more
    return powers[..., :count, :]


def convolution(pmf: Floats) -> Floats:
    """The matrix [..., a, b] that adds a draw from the pmf to a, and so gives b."""
    width = pmf.shape[-1]
    shifted = np.concatenate([np.zeros((*pmf.shape[:-1], width - 1)), pmf], axis=-1)
    return windows(shifted, width)[..., ::-1, :].copy()
