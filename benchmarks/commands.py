"""How long whole commands take, and in how much memory. Files go in the working folder."""

import compileall
import csv
import datetime
import json
import math
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from measure import OWMR, command, medians
from networks import chain

import owmr

SPECS = Path(__file__).resolve().parent.parent / "specs"
_ROUNDS = 5
TEMPLATE = SPECS / "template.yaml"


def start_up(_):
    compileall.compile_dir(Path(owmr.__file__).parent, quiet=1)  # as pip does on installing
    bare, solve, usage = medians(
        partial(
            command,
            sys.executable,
            "-c",
            "import numpy, scipy.special, networkx, typer, cattrs, yaml",
        ),
        partial(command, *OWMR, "solve", SPECS / "two-stores.yaml"),
        partial(command, *OWMR, "--help"),
        seconds=15,
    )
    yield "`owmr solve`, two stores", f"{solve:.2f} s; {solve / bare:.2f} times a bare import"
    yield "`owmr --help`", f"{usage:.2f} s; {usage / bare:.2f} times a bare import"


def reading_and_printing(_):
    network, keys = (
        chain(10_000),
        (
            "supplier",
            "lead_time",
            "order_cost",
            "holding_cost",
            "echelon_holding_cost",
            "backorder_cost",
        ),
    )
    with Path("chain.yaml").open("w") as file:
        file.write("facilities:\n")
        for each in network.facilities:
            given = {key: getattr(each, key) for key in keys} | {"demand": each.mean_demand or None}
            file.write(f"  - name: {each.name}\n")
            file.writelines(
                f"    {key}: {value}\n" for key, value in given.items() if value is not None
            )
    assert owmr.load("chain.yaml") == network
    result = owmr.solve(network)
    reading, printing = medians(
        lambda: owmr.load("chain.yaml"),
        lambda: result.save("plan.yaml"),
    )
    total = reading + printing
    yield (
        "reading and printing 10,000 stores as YAML",
        f"{total:.2g} s; {total / result.seconds:.2f} times the solve",
    )


def study(_):
    seconds, _ = command(*OWMR, "study", "two-retailer", "--jobs", "2", "--output", "study.json")
    summary = json.loads(Path("study.json").read_text())["summary"]
    assert summary["proved_optimal"] == summary["within_bounds"] == 432
    yield "the 432-instance study, 2 jobs", f"{seconds:.3g} s"


def fit(_):
    items, stores, days = 500, 20, 500
    generator, start = np.random.default_rng(1), datetime.date(2024, 1, 1)
    with Path("sales.csv").open("w") as file:
        file.write("date,store,item,units\n")
        for day in (start + datetime.timedelta(each) for each in range(days)):
            units = generator.poisson(2, items * stores).tolist()
            file.writelines(
                f"{day},S{at % stores},I{at // stores},{each}\n" for at, each in enumerate(units)
            )
    seconds, memory = command(
        *OWMR, "fit", "sales.csv", "--network", TEMPLATE, "--output", "items.csv"
    )
    means = [float(row["demand"]) for row in _rows("items.csv") if row["demand"]]
    assert len(means) == items * stores
    assert abs(np.mean(means) - 14) < 0.05
    yield "`fit`, 5 million rows", f"{seconds:.3g} s, {memory:.0f} MB"


def batch(_):
    """Two separate runs side by side show how much a second core can give on this machine."""

    def side_by_side():
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(partial(_batch, "items.csv", 1), ["left.csv", "right.csv"]))

    _write_items(1_000)
    memory = []
    one, two, both = medians(
        partial(_batch, "items.csv", 1),
        lambda: memory.append(_batch("items.csv", 2)[1]),
        side_by_side,
        seconds=240,
    )
    yield (
        "`batch`, 1,000 items",
        f"{two:.3g} s on 2 jobs, {max(memory):.0f} MB; {one / two:.2f} times as fast as on 1, "
        f"where separate runs gain {2 * one / both:.2f}",
    )
    _write_items(10_000)
    seconds, memory = _batch("items.csv", 2)
    yield "`batch`, 10,000 items", f"{seconds:.3g} s on 2 jobs, {memory:.0f} MB"


def real_sales(options):
    if not options.sales:
        return
    fitting, _ = command(
        *OWMR, "fit", options.sales, "--network", TEMPLATE, "--output", "items.csv"
    )
    count = len({row["item"] for row in _rows("items.csv")})
    yield f"`fit`, {count} items of {options.sales.name}", f"{fitting:.3g} s"
    solving, _ = _batch("items.csv", 2)
    yield "`batch` on them", f"{solving:.3g} s on 2 jobs"
    if options.baseline:
        # The baseline may not know the column of doubts.
        rows = [{k: v for k, v in row.items() if k != "doubts"} for row in _rows("items.csv")]
        with Path("plain.csv").open("w") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        baseline = ["env", "-u", "PYTHONPATH", options.baseline, "-m", "owmr"]
        # One run's time varies by a third, so each of the baseline's lies among several of ours.
        ours, theirs = [], []
        for _ in range(_ROUNDS):
            ours += [_batch("plain.csv", 2)[0] for _ in range(2)]
            theirs.append(_batch("plain.csv", 2, "theirs.csv", baseline)[0])
            ours += [_batch("plain.csv", 2)[0] for _ in range(2)]
        for own, other in zip(_rows("plans.csv"), _rows("theirs.csv"), strict=True):
            assert math.isclose(float(own["total_cost"]), float(other["total_cost"]), rel_tol=1e-9)
        mean, their_mean = statistics.mean(ours), statistics.mean(theirs)
        yield "a mean, in turns with the baseline", f"{mean:.3g} s"
        yield "against the baseline", f"{their_mean / mean:.2f} times as fast as {their_mean:.3g} s"


def _write_items(count):
    generator = np.random.default_rng(1)
    with Path("items.csv").open("w") as file:
        file.write("item,name,supplier,lead_time,order_cost,holding_cost,backorder_cost,demand\n")
        for item in range(count):
            file.write(f"{item},dc,,2,8,0.5,,\n")
            file.writelines(
                f"{item},{store},dc,1,4,1.5,25,{generator.uniform(1, 8)}\n" for store in "ab"
            )


def _batch(table, jobs, output="plans.csv", program=OWMR):
    measured = command(*program, "batch", table, "--jobs", str(jobs), "--output", output)
    assert {row["status"] for row in _rows(output)} == {"optimal"}
    return measured


def _rows(name):
    with Path(name).open() as file:
        yield from csv.DictReader(file)


CASES = [start_up, reading_and_printing, study, fit, batch, real_sales]
