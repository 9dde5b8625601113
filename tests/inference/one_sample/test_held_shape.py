from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import compare_to_point, estimate_scatter
from core.inference.one_sample import ready_point_test
from core.runtime.work import ONE_THREAD
from core.samples.cloud import as_cloud
from tests.analyses.cases import command_line
from tests.rates import is_rare

signed_rank = partial(compare_to_point, statistic="signed-rank")


def rows(n, seed=0):
    return np.random.default_rng(seed).standard_t(3, (n, 2)) @ [[1, 0.9], [0, 0.3]]


def held(result):
    return "shape-held" in [note.code for note in result.notes]


def test_many_rows_are_flipped_under_one_shape():
    x = rows(301)
    default = signed_rank(x, 0, n_resamples=19)
    given = compare_to_point(x, 0, scatter=estimate_scatter(x), n_resamples=19)
    named = compare_to_point(x, 0, scatter="dumbgen", n_resamples=19)
    assert held(default) and not held(named) and default.scatter == "dumbgen"
    assert default.statistic == pytest.approx(named.statistic, rel=1e-12)
    hotelling = stats.f.isf(stats.chi2.sf(given.null_distribution, 2), 2, 299) * 2 * 300 / 299
    assert default.null_distribution == pytest.approx(hotelling, rel=1e-9)
    assert default.null_distribution != pytest.approx(named.null_distribution, rel=1e-4)


@pytest.mark.parametrize(
    ("n", "arguments"), [(200, {}), (301, {"n_resamples": 0}), (301, {"statistic": "hotelling"})]
)
def test_no_note_where_no_shape_is_held(n, arguments):
    assert not held(signed_rank(rows(n), 0, **{"n_resamples": 19} | arguments))


def test_many_variables_hold_the_shape_and_keep_the_level():
    rng = np.random.default_rng(0)

    def found(seed):
        cloud = as_cloud(rng.normal(size=(100, 40)))
        test = ready_point_test(cloud, 0, "signed-rank", None, ONE_THREAD, {}, hold=True)
        return test.rejects(99, seed, 0.05)

    assert is_rare(found)
    far = signed_rank(rng.normal(50, size=(100, 40)), 0, n_resamples=99)
    assert held(far) and far.pvalue == 0.01


@pytest.mark.slow
def test_the_level_holds_on_heavy_tails():
    found = [
        signed_rank(rows(301, seed), 0, n_resamples=99, rng=seed, workers=1).pvalue <= 0.05
        for seed in range(500)
    ]
    assert np.mean(found) == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 500))


@pytest.mark.parametrize("flags", [[], ["--scatter", "dumbgen"]])
def test_the_command_and_its_saved_file_keep_the_choice(flags, tmp_path, capsys):
    data, saved = str(tmp_path / "data.csv"), str(tmp_path / "saved.json")
    pd.DataFrame(rows(301), columns=["a", "b"]).to_csv(data, index=False)
    flags_too = "--statistic", "signed-rank", "--save", saved, *flags
    asked = "one-sample", data, "--null", "0", "--resamples", "19", *flags_too
    for words in (asked, ("run", saved)):
        status, printed, _ = command_line(capsys, *words, "--json")
        assert status == 0
        assert ("fitted once" in str(printed["notes"])) == (not flags)
