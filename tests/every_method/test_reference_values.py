"""Every value in reference/values.json. Its README says where they come from."""

import pytest
from numpy.testing import assert_allclose

from core import compare_groups, compare_to_point, estimate_location, estimate_scatter
from tests.datasets import REFERENCE, example

SECTIONS = {"location", "scatter", "group_tests", "one_sample_pvalue_asymptotic"}


def cases(section):
    return [
        pytest.param(name, key, value, id=f"{name}: {key}")
        for name, values in REFERENCE.items()
        for key, value in values.get(section, {}).items()
    ]


def parse(key):
    """'signed-rank wilcoxon s' or 'rank-weighted k=1' as a method and its arguments."""
    method, *words = key.split()
    arguments = {}
    for word in words:
        if "=" in word:
            arguments[word.split("=")[0]] = int(word.split("=")[1])
        else:
            arguments["scores" if word in ("sign", "wilcoxon", "normal") else "scatter"] = word
    return method, arguments


def tolerance(key):
    return 1e-4 if "s" in key.split() else 1e-6


def test_no_section_goes_untested():
    found = {section for values in REFERENCE.values() for section in values}
    assert found - {"columns", "group", "n", "null"} == SECTIONS


@pytest.mark.parametrize(("name", "key", "expected"), cases("scatter"))
def test_scatter(name, key, expected):
    result = estimate_scatter(example(name)[0], key)
    assert result.converged
    assert result.n == REFERENCE[name]["n"]
    assert_allclose(result.matrix, expected, rtol=tolerance(key))


@pytest.mark.parametrize(("name", "key", "expected"), cases("location"))
def test_location(name, key, expected):
    method, arguments = parse(key)
    result = estimate_location(example(name)[0], method, **arguments)
    assert_allclose(
        result.location, expected, rtol=1e-4 if "scores" in arguments else tolerance(key)
    )


@pytest.mark.parametrize(("name", "key", "expected"), cases("group_tests"))
def test_group_statistic(name, key, expected):
    statistic, arguments = parse(key)
    result = compare_groups(*example(name), statistic=statistic, n_resamples=0, **arguments)
    assert result.converged
    assert_allclose(result.statistic, expected, rtol=1e-6)


@pytest.mark.parametrize(("name", "key", "expected"), cases("one_sample_pvalue_asymptotic"))
def test_one_sample_pvalue(name, key, expected, recwarn):
    statistic, arguments = parse(key)
    null = REFERENCE[name]["null"]
    result = compare_to_point(
        example(name)[0], null, statistic=statistic, n_resamples=0, **arguments
    )
    assert_allclose(result.pvalue_asymptotic, expected, rtol=tolerance(key))
    assert result.pvalue == result.pvalue_asymptotic
