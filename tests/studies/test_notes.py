from core import run_study
from core.studies.planner.search import plan_rows
from core.studies.published.catalogue import reproduce


def codes(result):
    return [(note.code, note.severity) for note in result.notes]


def test_the_notes_of_studies_plans_and_published_tables_have_codes():
    study = run_study({"methods": ["T2"], "replicates": 4, "resamples": 9}, workers=1)
    assert codes(study) == [("few-resamples", "caution")]
    design = {"methods": ["M1"], "shift": 1.5, "replicates": 20, "resamples": 39}
    assert ("distant-groups", "caution") in codes(plan_rows(design, workers=1))
    assert codes(reproduce("hossjer-2")) == [("paper", "info")]
