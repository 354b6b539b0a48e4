"""Planners' items and chains in CPU time, in turns with another version of owmr if one is given.

Run as a script, this is that other side: it solves each network named on standard input.
"""

import contextlib
import json
import math
import os
import resource
import statistics
import subprocess
import sys
import time

import networks

import owmr

_ROUNDS_SECONDS = 2


def timed(name, arguments, options):
    """The CPU seconds and the cost of one proved solve."""
    network = getattr(networks, name)(*arguments, **options)
    owmr.solve(networks.eight_alike())  # So that no table of the last solve is at hand.
    owmr.solve(networks.serial())
    started = time.process_time()
    result = owmr.solve(network)
    assert result.status == "optimal"
    return time.process_time() - started, result.cost.total


@contextlib.contextmanager
def baseline(options):
    """`timed` in the baseline's Python, or None."""
    if not options.baseline:
        yield None
        return
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([options.baseline, __file__], env=environment, **pipes) as process:

        def ask(*request):
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def in_turns(other, *request):
    """The CPU seconds of this version and of the other, whose cost must be the same."""
    seconds, cost = timed(*request)
    if not other:
        return seconds, math.nan
    their_seconds, their_cost = other(*request)
    assert math.isclose(cost, their_cost, rel_tol=1e-9), request
    return seconds, their_seconds


def everyday(options):
    with baseline(options) as other:
        pairs = [
            in_turns(other if seed % options.every == 0 else None, "everyday", [seed], {})
            for seed in range(200)
        ]
    median, slowest = statistics.median(own for own, _ in pairs), max(own for own, _ in pairs)
    yield "200 everyday items, median", f"{median:.3g} s"
    yield "the slowest of them", f"{slowest:.3g} s; {slowest / median:.1f} times the median"
    if options.baseline:
        own, theirs = map(statistics.median, zip(*pairs[:: options.every], strict=True))
        yield "against the baseline's median", f"{theirs / own:.1f} times as fast as {theirs:.3g} s"


def beside_baseline(options):
    lumpy, targets = {"variance_ratio": [1, 5]}, {"fill_rates": True}
    requests = [
        *(("chain", [stores], {}) for stores in (8, 100, 1_000, 10_000)),
        *(("chain", [stores], each) for each in (targets, lumpy) for stores in (100, 1_000)),
        *((name, [], {}) for name in ("spare_parts", "high_volume", "slow_movers", "serial")),
    ]
    with baseline(options) as other:
        for request in requests:
            pairs = [in_turns(other, *request)]
            while sum(own for own, _ in pairs) < _ROUNDS_SECONDS and len(pairs) < 9:
                pairs.append(in_turns(other, *request))
            own, theirs = map(statistics.median, zip(*pairs, strict=True))
            against = f"; {theirs / own:.2f} times as fast as the baseline" if other else ""
            yield " ".join(map(str, filter(None, request))), f"{own:.3g} s{against}"


def hard_items(_):
    for request in (
        *((name, [stores], {}) for name in ("slow_mover", "promoted") for stores in (1, 2, 8)),
        *(("slow_mover", [3], {"dearer_orders": times}) for times in (4, 25)),
        ("steady", [3, 30_000], {}),
        ("bulk_buyer", [], {}),
    ):
        seconds = statistics.median(timed(*request)[0] for _ in range(3))
        yield " ".join(map(str, filter(None, request))), f"{seconds:.3g} s"


def chain_100000(_):
    seconds, _ = timed("chain", [99_999], {})
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    yield "chain of 100,000 facilities", f"{seconds:.3g} s, {megabytes:,.0f} MB"


def time_limits(_):
    """In wall time, so on a busy machine the overrun stretches."""
    for label, network in (
        ("promoted", networks.promoted(8)),
        ("chain", networks.chain(10_000)),
        ("steady", networks.steady(10, 150_000)),
    ):
        stopped = {limit: owmr.solve(network, time_limit=limit) for limit in (1, 5)}
        best = owmr.solve(network).cost.total
        for limit, result in stopped.items():
            cost = owmr.evaluate(network, result.policy).cost.total
            outcome = f"{result.status}, {cost / best - 1:+.2%} on the optimum"
            yield f"{label}, stopped at {limit} s", f"{result.seconds:.2f} s, {outcome}"


CASES = [everyday, beside_baseline, hard_items, chain_100000, time_limits]

if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(timed(*json.loads(line))), flush=True)
