import copy
import json
import pickle

import numpy as np
import pytest

from core import BlindSpotWarning, InputError, compare_groups, estimate_scatter
from core.notes import BLIND_SPOT, Remedy, caution
from core.results import plain
from tests.analyses.cases import frame_of


def test_a_note_is_still_a_string():
    note = caution("ties", "Many ties.", Remedy("choose", ("statistic", "L"), "Use L"))
    assert json.dumps(note) == '"Many ties."' and type(plain(note)) is str
    for again in (pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert (again, vars(again)) == (note, vars(note))


def test_the_warning_is_the_note_with_its_code_and_points_at_the_caller():
    frame = frame_of([15, 15], apart=10)
    frame.loc[3, "v0"] = np.nan
    with pytest.warns(BlindSpotWarning) as warned:
        result = compare_groups(
            frame[["v0", "v1"]], frame["group"], statistic="A1", n_resamples=199
        )
    by_code = {note.code: note for note in result.notes}
    assert (by_code[BLIND_SPOT].severity, by_code["left-out"].severity) == ("caution", "info")
    assert [(str(w.message), w.filename) for w in warned] == [(by_code[BLIND_SPOT], __file__)]


def test_a_refusal_keeps_its_advice_apart_and_survives_pickling():
    with pytest.raises(InputError) as caught:
        estimate_scatter([[1, 2], [2, 4], [3, 6], [5, 10]])
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == f"{error.cause} Drop one of them." == str(caught.value)
    assert error.columns == ("x1", "x2")
