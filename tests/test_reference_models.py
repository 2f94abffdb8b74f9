"""Model files beside answers that other programs computed; each JSON file names its source."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import calotte as ca

MODELS = sorted((Path(__file__).parent / "cases").glob("*/*.toml"))
SLOW = {"silo-vibration-generated", "vacuum-buckling-generated", "disc-nonlinear-generated"}


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, marks=[pytest.mark.slow] * (path.stem in SLOW)) for path in MODELS],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_reference_model(path):
    results = ca.solve(ca.load(path)).to_dict()
    checks = json.loads(path.with_suffix(".json").read_text())["checks"]
    assert checks
    for check in checks:
        assert reduce(getitem, check["path"], results) == pytest.approx(check["value"], abs=check["within"]), check[
            "path"
        ]
