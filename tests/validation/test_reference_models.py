"""Model files beside answers that theory or other programs give; each JSON file names its source.

It holds `checks`, and may say how the run must speak. `warns`: words of which a warning must have one, or true for any
warning or note. `or_warns`: such words, which excuse the checks. `never_warns`: words that no warning may have.
`exit` or `or_exit`: the model must, or may, be refused, with one of each list of words in `mentions`.
"""

import json
from functools import reduce
from operator import getitem

import pytest

import calotte as ca
from tests.helpers import ROOT

CASES = ROOT / "tests/cases"
SLOW = {
    "silo-vibration-generated",
    "vacuum-buckling-generated",
    "disc-nonlinear-generated",
    "narrow-pads-on-the-surface",
    "silo-in-wind-generated",
    "hole",
    "nozzle-piping",
    "nozzle-with-pad",
    "saddles",
    "columns",
    "roof",
    "head-stiffens",
    "weld-elastic",
    "weld-plastic",
    "proof-and-release",
}


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, marks=[pytest.mark.slow] * (path.stem in SLOW)) for path in sorted(CASES.rglob("*.toml"))],
    ids=lambda path: f"{path.relative_to(CASES).parts[0]}/{path.stem}",
)
def test_reference_model(path):
    wanted = json.loads(path.with_suffix(".json").read_text())
    assert any(wanted.get(key) for key in ("checks", "warns", "never_warns", "exit"))
    try:
        results = ca.solve(ca.load(path))
    except ca.InputError as error:
        if 2 not in (wanted.get("exit"), wanted.get("or_exit")):
            raise
        refusal = str(error).replace(str(path.parent), "").replace(path.name, "").lower()
        for words in wanted["mentions"]:
            assert any(word in refusal for word in words), refusal
        return
    assert "exit" not in wanted
    warned = " ".join(results.warnings).lower()
    if any(word in warned for word in wanted.get("or_warns", [])):
        return
    assert [word for word in wanted.get("never_warns", []) if word in warned] == []
    if wanted.get("warns") is True:
        assert results.warnings or results.notes
    elif wanted.get("warns"):
        assert any(word in warned for word in wanted["warns"]), warned
    found = results.to_dict()
    for check in wanted["checks"]:
        value = reduce(getitem, check["path"], found)
        assert value == pytest.approx(check["value"], abs=check["within"]), check["path"]
