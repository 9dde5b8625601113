"""The property tests say nothing where a method gives no answer, so that must be rare."""

import dataclasses
import itertools

import pytest

from core import InputError
from core.location import LOCATIONS
from tests import twins
from tests.every_method import any_method, test_properties, test_properties_awkward
from tests.every_method.any_method import excused, may_not_converge, may_refuse, methods, run

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")]
SIZES = [(12, 2), (20, 1), (20, 3), (31, 2), (31, 4)]


@methods()
def test_a_method_answers_nine_in_ten_clouds_that_are_not_beyond_it(table, method):
    cases = [(kind, *size) for kind, size in itertools.product(twins.KINDS, SIZES)]
    cases = [case for case in cases if not excused(method, *case)]
    refused, unconverged = [], []
    for seed, case in enumerate(cases):
        try:
            if not run(table, method.key, twins.make_rows(*case, seed)).converged:
                unconverged.append(case)
        except InputError:
            refused.append(case)
    assert all(may_refuse(method, *case) for case in refused), refused
    assert all(may_not_converge(method, *case) for case in unconverged), unconverged
    assert len(refused + unconverged) <= len(cases) / 10, (refused, unconverged)


@pytest.mark.parametrize("fault", ["refuses", "does not converge"])
def test_a_method_that_never_answers_fails(monkeypatch, fault):
    real, method = any_method.estimate_location, LOCATIONS["spatial-median"]

    def broken(x, key):
        if fault == "refuses":
            raise InputError("These rows will not do. Choose others.")
        return dataclasses.replace(real(x, key), converged=False, n_iter=99, notes=("Unsettled.",))

    monkeypatch.setattr(any_method, "estimate_location", broken)
    monkeypatch.setattr(test_properties_awkward, "estimate_location", broken)
    invariances = test_properties.test_declared_invariances_hold.hypothesis.inner_test
    equation = test_properties_awkward.test_location.hypothesis.inner_test
    with pytest.raises(AssertionError):
        test_a_method_answers_nine_in_ten_clouds_that_are_not_beyond_it(LOCATIONS, method)
    with pytest.raises(AssertionError):
        invariances(LOCATIONS, method, "normal", 20, 2, 0)
    with pytest.raises(AssertionError):
        equation(method.key, ("normal", 20, 2, 0), 1.0)
