"""Every validation case, as `calotte validate` runs it."""

from functools import cache

import pytest

from validation.suite import all_cases, run

CASES = all_cases()
SLOW = {"published/slit-plate", "published/hinged-roof"}  # tests/cases has one of each that is quick


@cache
def verdict(name):
    return run(CASES[name])


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in CASES])
def test_case(name):
    assert not verdict(name).error
    assert [each for each in verdict(name).checks if not each.passed] == []
    assert verdict(name).passed
