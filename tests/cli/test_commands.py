"""What the single-network commands print and write."""

import csv
import io
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import owmr
from owmr import extras
from owmr.io.atomic import replacing
from owmr.workflows.study import instances

SPEC, TODAY = "specs/two-stores.yaml", "specs/two-stores-today.csv"


def test_the_result_has_its_stated_shape(cli):
    outcome = cli(f"solve {SPEC} --format yaml")
    result = yaml.safe_load(outcome.stdout)
    assert list(result) == [
        "version",
        "method",
        "status",
        "seconds",
        "cost",
        "lower_bound",
        "gap",
        "facilities",
    ]
    total, *parts = result["cost"].values()
    assert total == result["lower_bound"] == pytest.approx(sum(parts))
    warehouse = ["name", "interval", "base_stock", "echelon_base_stock", "on_hand", "cost"]
    retailer = [*warehouse[:-1], "backorders", "fill_rate", "cost"]
    assert [list(each) for each in result["facilities"]] == [warehouse, retailer, retailer]
    assert not outcome.stderr


@pytest.mark.parametrize("format", ["table", "json", "yaml", "csv"])
@pytest.mark.parametrize(
    "command",
    [
        f"solve {SPEC} --evaluator '{{name: simulation, periods: 2000}}'",
        f"evaluate {SPEC} --policy {TODAY} --evaluator cycle",
        f"simulate {SPEC} --policy {TODAY} --periods 2000 --seed 3",
        f"compare {SPEC} --intervals roundy",
        f"bounds {SPEC} --set retailers.fill_rate=0.9",
    ],
)
def test_every_command_prints_every_format(cli, command, format):
    text = cli(f"{command} --format {format}").stdout
    assert "north" in text
    if format == "csv":
        assert len({len(row) for row in csv.reader(io.StringIO(text))}) == 1
    elif format != "table":
        assert yaml.safe_load(text)["version"] == 1


def test_a_flag_wins_over_the_spec_and_keeps_its_options(cli):
    boxed = (
        f"solve {SPEC} --set 'solver={{intervals: roundy, bounds: {{name: box, max_interval: 2}}}}'"
    )
    assert cli.json(boxed)["method"] == "roundy"
    assert cli.json(f"{boxed} --intervals optimal --bounds box")["status"] == "feasible"
    assert cli.json(f"{boxed} --intervals optimal --bounds cost-split")["status"] == "optimal"


def test_compare_gives_each_gap_to_the_optimum(cli):
    rows = {row["method"]: row for row in cli.json(f"compare {SPEC} --policy {TODAY}")["methods"]}
    assert list(rows) == [
        "optimal",
        "enumerate",
        "integer-ratio",
        "power-of-two",
        "roundy",
        "current",
    ]
    today = cli.json(f"evaluate {SPEC} --policy {TODAY}")["cost"]["total"]
    assert rows["current"]["gap"] == pytest.approx(today / rows["optimal"]["cost"] - 1)
    assert rows["enumerate"]["intervals"] == {"dc": 2, "north": 3, "south": 1}
    skipped = cli.json("compare specs/chain.yaml")["methods"][1]
    assert (skipped["method"], skipped["status"]) == ("enumerate", "skipped")


def test_bounds_are_the_intersection_of_their_splits(cli):
    bounds = cli.json(
        f"bounds {SPEC} --alpha 0.1 --alpha '{{north: 0.9, south: 0.5}}' --holding-share "
        "0 --holding-share 0.5"
    )
    assert len(splits := bounds["splits"]) == 4
    assert bounds["lower_bound"] == max(each["lower_bound"] for each in splits)
    for at, facility in enumerate(bounds["facilities"]):
        assert facility["max_interval"] == min(
            each["facilities"][at]["max_interval"] for each in splits
        )
    flat = cli.json(f"bounds {SPEC} --set retailers.echelon_holding_cost=0")
    assert [each["max_interval"] is None for each in flat["facilities"]] == [False, True, True]


def test_nothing_is_overwritten_by_mistake(cli, write, here):
    write("plan.json", "as it was")
    cli.error(f"solve {SPEC} --set facilities.dc.holding_cost=0 --output plan.json")
    with pytest.raises(ZeroDivisionError), replacing(here / "plan.json") as file:
        file.write(bytes(1 // 0))
    assert Path("plan.json").read_text() == "as it was"
    assert sorted(each.name for each in here.iterdir()) == ["plan.json", "specs"]
    assert "is also an input" in cli.error(f"solve {SPEC} --output {SPEC}")
    assert "exists already" in cli.error(f"init {SPEC}")
    assert "folder that does not exist" in cli.error(f"solve {SPEC} --output nowhere/plan.json")
    assert "cannot be read" in cli.error("solve missing.yaml")


def test_a_missing_extra_gives_the_line_that_installs_it(cli, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    assert "pip install 'owmr[xlsx]'" in cli.error(f"solve {SPEC} --output plan.xlsx")
    assert "pip install 'owmr[charts]'" in cli.error(f"report {SPEC} --output page.html")


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [
        (["--help"], "numpy|networkx|yaml|rich"),
        (
            ["solve", SPEC],
            "networkx|scipy|matplotlib|openpyxl|distributed|rich|jinja2|narwhals|pandas|polars",
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(here, arguments, spared):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "owmr", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    assert re.search(r"\| +typer$", run.stderr, re.MULTILINE)
    assert not re.search(rf"\| +({spared})$", run.stderr, re.MULTILINE)


def test_the_report_is_one_offline_page_whose_names_stay_text(cli, write, here):
    name = "<b>$x^$ & co</b>"
    write(
        "spec.yaml",
        (here / SPEC).read_text().replace("north", f'"{name}"').replace("Two stores", "<script>"),
    )
    write("today.csv", (here / TODAY).read_text().replace("north", name))
    cli("report spec.yaml --policy today.csv --output page.html")
    page = Path("page.html").read_text()
    assert not re.search(r"<b>|<script|(src|href)=\"(?!#|data:)", page)
    assert page.count("&lt;b&gt;$x^$ &amp; co") == 3  # the policy, the calendar, the stock path
    assert page.count("<svg") == 2
    today, best = (
        cli.json(each)["cost"]["total"]
        for each in ("evaluate spec.yaml --policy today.csv", "solve spec.yaml")
    )
    assert f"<strong>{1 - best / today:.1%}</strong>less than the current policy" in page
    assert "<td>Cost of an order</td><td>8.00</td><td>8.00 to 32.00</td>" in page


def test_a_large_report_leads_with_groups(cli, write):
    stores = "".join(f"- {{name: s{n}, demand: {1 + n % 4}}}\n" for n in range(60))
    defaults = (
        "defaults: {supplier: dc, lead_time: 1, order_cost: 9, holding_cost: 1, fill_rate: 0.9}"
    )
    write(
        "spec.yaml",
        f"{defaults}\nfacilities:\n- "
        f"{{name: dc, lead_time: 1, order_cost: 9, holding_cost: 0.5}}\n{stores}",
    )
    cli("report spec.yaml --output page.html")
    front, back = Path("page.html").read_text().split("Assumptions")
    assert (">s58<" in front, ">s58<" in back) == (False, True)


def test_the_test_beds_are_the_papers():
    sizes = {"two-retailer": 432, "four-retailer": 80, "eight-retailer": 80, "endnote-3": 128}
    assert {bed: len({each.network for each in instances(bed)}) for bed in sizes} == sizes

    def ratio(facility, demand):
        return facility.order_cost / facility.echelon_holding_cost / demand

    # Section 5.1 counts 98 instances in which a retailer's ratio is over 20 times the warehouse's.
    networks = [each.network for each in instances("two-retailer")]
    assert (
        sum(
            max(ratio(each, each.mean_demand) for each in network.retailers)
            > 20 * ratio(network.warehouse, sum(each.mean_demand for each in network.retailers))
            for network in networks
        )
        == 98
    )


def test_enumerate_agrees_and_the_bounds_hold_on_a_sample_of_the_study(monkeypatch):
    monkeypatch.setattr("owmr.workflows.study.instances", lambda name: instances(name)[3::61])
    summary = owmr.study("two-retailer", enumerate=True, jobs=1).to_dict()["summary"]
    assert summary["proved_optimal"] == summary["within_bounds"] == summary["instances"] == 8
    assert summary["gaps"]["enumerate"]["max"] == pytest.approx(0, abs=1e-9)
    assert sum(summary["gaps"]["roundy"]["bins"]) == 8


def test_a_study_prints_its_instances_and_tables(cli, monkeypatch):
    monkeypatch.setattr("owmr.workflows.study.instances", lambda name: instances(name)[::16])
    text = cli("study four-retailer --jobs 1").stdout
    assert "5 instances: 5 proved optimal, 5 within their bounds" in text
    rows = list(
        csv.DictReader(io.StringIO(cli("study four-retailer --jobs 1 --format csv").stdout))
    )
    assert [
        float(row["gap_roundy"]) >= 0 and int(row["interval_4"]) <= int(row["max_interval_4"])
        for row in rows
    ] == [True] * 5


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"solve {SPEC} --output plan.html", "must end in .json or"),
        (f"solve {SPEC} --item kettle", "has no items"),
        (f"simulate {SPEC} --policy {TODAY} --trace t.xlsx", "must end in .csv"),
        (f"simulate {SPEC} --policy {TODAY} --trace t.csv --output t.csv", "would be lost"),
    ],
)
def test_a_flag_that_cannot_be_honoured_is_refused(cli, command, message):
    assert message in cli.error(command)


def test_an_unproved_plan_does_not_go_to_a_file_unremarked(cli):
    assert "Not proved" in cli(f"solve {SPEC} --time-limit 0 --output plan.csv").stderr
    assert not cli(f"solve {SPEC} --output plan.csv").stderr
