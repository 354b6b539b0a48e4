"""Files saved by earlier releases open, whole. Add a folder for a new format; never edit one."""

import json
from pathlib import Path

import pytest

import owmr

V1 = Path(__file__).parent / "saved" / "v1"


def test_version_1_spec():
    assert owmr.solve(owmr.load(V1 / "chain.yaml")).cost.total == pytest.approx(460.84, abs=0.005)


@pytest.mark.parametrize("name", ["result.json", "result.yaml", "result.csv"])
def test_version_1_result(name):
    saved = json.loads((V1 / "result.json").read_text())
    result = owmr.evaluate(owmr.load(V1 / "two-stores.yaml"), owmr.load_policy(V1 / name)).to_dict()
    assert result["cost"] == pytest.approx(saved["cost"], rel=1e-9)
    for found, expected in zip(result["facilities"], saved["facilities"], strict=True):
        assert found.pop("name") == expected.pop("name")
        assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["batch.json", "batch.csv"])
def test_version_1_batch(name):
    (saved,) = json.loads((V1 / "batch.json").read_text())["items"]
    result = owmr.evaluate(owmr.load(V1 / "items.csv"), owmr.load_policy(V1 / name, item="kettle"))
    assert result.cost.total == pytest.approx(saved["cost"]["total"], rel=1e-9)
