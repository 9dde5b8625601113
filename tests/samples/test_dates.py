"""Dates as covariates count in days."""

import datetime

import numpy as np
import pandas as pd
import pytest

import core
from core.analyses.model.figures.pictures import model_figure
from core.analyses.model.post_hoc.questions import PostHoc
from core.analyses.model.post_hoc.sentences import post_hoc_verdict
from core.inference.models.after import adjusted_centres, slopes
from core.tables.roles import glance, possible_roles
from core.tables.sample import Selection, make_sample
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame

DAYS = np.tile([0, 10, 20, 30], 6)
DATES = pd.Series(pd.Timestamp("2023-12-20") + pd.to_timedelta(DAYS, "D"), name="date")
X = pd.DataFrame({"weight": 0.2 * DAYS + np.random.default_rng(1).normal(size=24)})
CHOSEN = Selection(("weight",), covariates=("date",))
FORMS = ("%Y-%m-%d", "%Y-%m-%dT%H:%M:%S+01:00", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d%b%Y")
WRITTEN = {form: DATES.dt.strftime(form) for form in (*FORMS, "%B %d, %Y")} | {
    "datetime": DATES,
    "zoned": DATES.dt.tz_localize("UTC"),
    "objects": DATES.dt.date,
    "integer": DATES.dt.strftime("%Y%m%d").astype(int),
    "float": DATES.dt.strftime("%Y%m%d").astype(float),
}


def fits(dates):
    frame, how = X.assign(date=dates), {"scores": "identity", "n_resamples": 0}
    yield lambda: core.fit_model(X, covariates=frame.date, **how)
    yield lambda: core.fit_model(frame, covariates="date", **how)
    table = table_from_frame(frame, "lambs")
    yield lambda: core.fit_model(make_sample(table, CHOSEN, for_model=True).data, **how)


@pytest.mark.parametrize("form", WRITTEN)
def test_the_slope_is_per_day(form):
    for fit in fits(WRITTEN[form]):
        model = fit()
        assert model.coefficients.weight["date"] == pytest.approx(np.polyfit(DAYS, X.weight, 1)[0])
        assert "dates" in [note.code for note in model.notes]


def test_words_and_pictures_speak_of_days_and_dates():
    model = next(fits(DATES))()
    verdict = post_hoc_verdict(model, PostHoc("date", (), True), slopes(model, "date"))
    assert "higher per day of 'date'" in verdict.headline
    axis = model_figure(model, "lines").to_dict()["layout"]["xaxis"]
    assert axis["ticktext"] == ["2023-12-20", "2024-01-04", "2024-01-19"]
    start = adjusted_centres(model, at={"date": datetime.date(2023, 12, 20)})
    assert start.table["estimate"][0] == pytest.approx(np.polyfit(DAYS, X.weight, 1)[1])


@pytest.mark.parametrize("form", ["integer", "%Y-%m-%d"])
def test_dates_are_offered_as_covariates_and_are_no_variables(form):
    table = table_from_frame(X.assign(date=WRITTEN[form]), "lambs")
    assert default_selection(table).columns == ("weight",)
    assert "covariate" in possible_roles(table.kinds["date"], CHOSEN)
    assert glance(table.kinds["date"]).holds == "Dates from 2023-12-20 to 2024-01-19"


@pytest.mark.parametrize(
    ("dates", "said"),
    [
        (["01/02/2024", "03/04/2024"] * 12, "day or the month first"),
        (DATES.dt.strftime("%m/%d/%y"), "with the year first"),
        (DATES.dt.strftime("%d.%m.%y"), "with the year first"),
        (WRITTEN["integer"].mask(X.index == 5, 20231232), "20231232.* not a date"),
        (WRITTEN["%Y-%m-%d"].mask(X.index == 5, "spring"), "spring.* not a date"),
    ],
)
def test_doubtful_dates_are_refused(dates, said):
    for fit in fits(dates):
        with pytest.raises(core.InputError, match=said):
            fit()


def test_a_missing_date_is_a_gap():
    for form in ("datetime", "float", "%d.%m.%Y"):
        assert {fit().n for fit in fits(WRITTEN[form].mask(X.index == 0))} == {23}


def test_large_counts_are_not_dates():
    counts = 20_000_000 + 1_237 * np.arange(24)
    assert not any(fit().layout.design.dates for fit in fits(counts))
