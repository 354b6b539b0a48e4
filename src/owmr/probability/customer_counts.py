"""The warehouse's queue counted in customers, which is quickest where a window has few.

N customers come in the window, and the K-th empties the shelf. The N − K behind that one wait
whole. They are independent of all before, so a retailer's backlog is its part of N − K orders,
plus the overshoot if the K-th customer is its own.
"""

import numpy as np

from owmr.arrays import Floats, Ints, fft_length, padded, padded_rfft, runs, sum_from_right, windows
from owmr.probability.streams import Streams

_MOST_CELLS = 2_000_000


class CustomerCounts:
    """The queue in some ascending windows of time, where `arrivals[window, n]` is P(N = n).

    Methods answer for cases by ascending stock. Each mixes the first windows by its `shares`.
    """

    def __init__(self, streams: Streams, pooled: Streams, arrivals: Floats) -> None:
        self._arrivals = arrivals
        # The chances that a customer wants k units: [k] for anyone, and [stream, k] for its own.
        self._anyone = np.append(0, pooled.rates[0]) / pooled.customers
        own = streams.table(np.arange(len(streams.mean))) / pooled.customers
        self._own = np.hstack([0 * own[:, :1], own])
        # [k − 1] is the chance of wanting k or more; [stream, k − 1] that of its wanting more.
        self._empties = sum_from_right(self._anyone)[1:]
        self._exceeds = sum_from_right(self._own)[:, 2:]
        self._parts: dict[bytes, Floats] = {}
        # [i, window, K] are P(N ≥ K), E(N − K)⁺ and E[(N − K)⁺·(N − K − 1)].
        self._beyond = beyond = np.zeros((3, *arrivals.shape))
        beyond[0] = sum_from_right(arrivals)
        beyond[1, :, :-1] = sum_from_right(beyond[0, :, 1:])
        beyond[2, :, :-1] = 2 * sum_from_right(beyond[1, :, 1:])
        self._wanted = np.empty((0, 0))

    def waiting(self, stock: Ints, shares: Floats) -> Floats:
        """[case, n] is P(N − K = n), and leaves out the chance of no stockout."""
        self._reach(stock[-1])
        spectra = (shares @ self._arrival_spectra[: shares.shape[1]]).view(complex)
        spectra *= self._last_spectra[stock]
        return np.fft.irfft(spectra, self._length)[:, : self._arrivals.shape[1]]

    def means(self, stock: Ints, shares: Floats) -> Floats:
        """[case, i] are the chance of a stockout, E[n], E[n·(n − 1)], and each stream's overshoot.

        n is the number of customers who wait whole.
        """
        self._reach(stock[-1])
        means: Floats = (shares[:, None] @ self._means[stock, : shares.shape[1]])[:, 0]
        return means

    def parts(self, which: Ints, width: int) -> Floats:
        """[stream, n, b] is the chance that a stream has b units among n customers' orders."""
        known = self._parts.get(key := which.tobytes())
        if known is None or known.shape[2] < width:
            one = padded(self._own[which], width + width // 4)
            one[:, 0] = 1 - self._own[which].sum(axis=1)
            self._parts[key] = known = _powers(one, self._arrivals.shape[1])
        return known[..., :width]

    def backlogs(self, which: Ints, stock: Ints, shares: Floats, width: int) -> Floats:
        """[stream, case, b] is P(B = b), and leaves out the chance of no stockout."""
        stocks, cases = zip(*runs(stock), strict=True)
        self._reach(top := max(stocks[-1], 1))
        wanted, parts = self._wanted[:top, :top], self.parts(which, width)
        customers, depth = wanted.shape
        if len(stocks) > 1 and len(stocks) * customers * (depth + len(which) * width) > _MOST_CELLS:
            middle = cases[len(stocks) // 2].start
            halves = slice(middle), slice(middle, None)
            return np.hstack([self.backlogs(which, stock[at], shares[at], width) for at in halves])
        # [stock, K − 1, k − 1] is the chance that the K-th customer meets k units.
        met = windows(padded(wanted[:, ::-1], 2 * depth), depth)[:, depth - np.array(stocks)]
        # [stream, k − 1, u] is the chance that a customer takes the last k units, and leaves u
        # of the stream's in the queue.
        leaves = windows(padded(self._own[which, 1:], depth + width - 1), width).copy()
        leaves[..., 0] = padded(self._empties, depth) - padded(self._exceeds[which], depth)

        # [stream, stock, n, b] is the backlog once n customers have come.
        owed = np.zeros((len(which), len(stocks), customers + 1, width))
        owed[:, 0, 0, 0], owed[:, :, 1:] = stocks[0] == 0, met.swapaxes(0, 1) @ leaves[:, None]
        one_more = _convolution(parts[:, 1])
        for n in range(customers):
            owed[:, :, n + 1] += owed[:, :, n] @ one_more

        # By the last of those the shelf is surely empty, and all later customers wait whole.
        arrivals = shares @ self._arrivals[: shares.shape[1]]
        pmf: Floats = arrivals[:, customers:] @ parts[:, : parts.shape[1] - customers]
        for at, some in enumerate(cases):
            earlier = arrivals[some, :customers] @ owed[:, at, :-1]
            pmf[:, some] = earlier + pmf[:, some] @ _convolution(owed[:, at, -1])
        return pmf

    def _reach(self, stock: int) -> None:
        """Table the K-th customer for every stock up to this one, and some beyond."""
        if self._wanted.shape[1] >= (top := max(stock, 1)):
            return
        top += top // 5
        # [n, y] is the chance that n customers want y units, for y below the top stock.
        wanted = _powers(padded(self._anyone, top), min(top, self._arrivals.shape[1] - 1))
        last = _at_last_customer(wanted, self._empties)
        last = np.hstack([np.arange(len(last))[:, None] == 0, last])
        self._length = length = fft_length(self._arrivals.shape[1] + last.shape[1])
        self._arrival_spectra = padded_rfft(self._arrivals, length).view(float)
        self._last_spectra = padded_rfft(last, length).conj()
        beyond = self._beyond[..., : last.shape[1]].mT
        overshoot = _at_last_customer(wanted, sum_from_right(self._exceeds)) @ beyond[0, 1:]
        self._means = np.concatenate([last @ beyond, overshoot]).transpose(1, 2, 0).copy()
        self._wanted = wanted


def _at_last_customer(wanted: Floats, by_units: Floats) -> Floats:
    """[..., s, K − 1] is Σ_k by_units[..., k − 1]·P(the K-th customer meets k of s units)."""
    from_zero = np.zeros((*by_units.shape[:-1], wanted.shape[1] + 1))
    from_zero[..., 1:] = padded(by_units, wanted.shape[1])
    return (wanted @ _convolution(from_zero)[..., :-1, :]).mT


def _powers(pmf: Floats, count: int) -> Floats:
    """[..., n, b] is the start of the pmf of a sum of n draws, for n below the count."""
    powers = np.zeros((*pmf.shape[:-1], max(count, 2), pmf.shape[-1]))
    powers[..., 0, 0], powers[..., 1, :], last = 1, pmf, 1
    while (more := min(last, count - 1 - last)) > 0:
        sums = powers[..., 1 : more + 1, :] @ _convolution(powers[..., last, :])
        # Numbers near underflow are slow to work with.
        np.maximum(sums, 1e-100, out=powers[..., last + 1 : last + more + 1, :])
        last += more
    return powers[..., :count, :]


def _convolution(pmf: Floats) -> Floats:
    """The matrix [..., a, b] that adds a draw from the pmf to a, and so gives b."""
    width = pmf.shape[-1]
    shifted = np.concatenate([np.zeros((*pmf.shape[:-1], width - 1)), pmf], axis=-1)
    return windows(shifted, width)[..., ::-1, :].copy()
