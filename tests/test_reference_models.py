"""Model files beside answers that other programs computed; each JSON file names its source."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import calotte as ca

MODELS = sorted((Path(__file__).parent / "cases").glob("*/*.toml"))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_reference_model(path):
    results = ca.solve(ca.load(path)).to_dict()
    checks = json.loads(path.with_suffix(".json").read_text())["checks"]
    assert checks
    for check in checks:
        assert reduce(getitem, check["path"], results) == pytest.approx(check["value"], abs=check["within"]), check[
            "path"
        ]
