"""Analyses for the tests of reports, saved files and code."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from core.analyses.centres.analysis import Centres
from core.analyses.classify.analysis import Classify
from core.analyses.compare.analysis import CompareGroups
from core.analyses.compare.follow_ups import FOLLOW_UPS
from core.analyses.explore.analysis import Explore
from core.analyses.l_estimator.analysis import LEstimator
from core.analyses.model.analysis import Model
from core.analyses.one_sample.analysis import OneSample
from core.analyses.one_sample.signal import SignalDetection
from core.analyses.outliers.analysis import Outliers
from core.analyses.record import Analysis
from core.analyses.saved.file import load
from core.cli import main
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from tests.datasets import ROOT

KEPT = ROOT / "tests/analyses/format_1.json"
LABELS = ("=1+1", "</script><img src=http://example.invalid/a.png>", "-a,\"b\" '$(touch x)'")
NAMES = ('"); import os; ("', "<b>x</b>, $a$", "--help")
QUICK = {"n_resamples": 199, "n_bootstrap": 99}


@cache
def _spread_now():
    return json.dumps(load(KEPT.read_bytes()).analysis.run().as_plain()["spread"])


def kept_document():
    """The kept file, less the results that have since been corrected."""
    document = json.loads(KEPT.read_bytes())
    document["results"]["spread"] = json.loads(_spread_now())
    sensitivity = document["results"]["sensitivity"]
    sensitivity["table"] = [row for row in sensitivity["table"] if not row["without_outliers"]]
    return document


def frame_of(sizes, d=2, apart=1.0, seed=0):
    codes = np.repeat(np.arange(len(sizes)), sizes)
    values = np.random.default_rng(seed).normal(size=(len(codes), d)) + apart * codes[:, None]
    return pd.DataFrame(values).add_prefix("v").assign(group=[f"g{code}" for code in codes])


def awkward_frame():
    frame = frame_of([14, 14, 14, 6])
    frame["group"] = frame["group"].map(
        dict(zip(["g0", "g1", "g2", "g3"], [*LABELS, "other"], strict=True))
    )
    frame["v1"] = np.exp(frame["v1"])
    frame.loc[7, "v0"] = np.nan
    frame.columns = NAMES
    return frame.assign(sex=["f", "m"] * 24, site=["n", "n", "s", "s"] * 12)


def findings_of(frame, selection=None, follow_ups=tuple(FOLLOW_UPS), **settings):
    table = table_from_frame(frame, "<i>data</i>.csv")
    selection = selection or Selection(tuple(frame.filter(regex=r"^v\d")), "group")
    sample = make_sample(table, selection)
    return Analysis(table, sample, CompareGroups(follow_ups=follow_ups, **QUICK | settings)).run()


@cache
def awkward_findings():
    """Every choice is made, and every name is markup, a formula or code."""
    selection = Selection(
        NAMES[:2],
        NAMES[2],
        second_group="sex",
        block="site",
        levels=tuple(f"{label} / f" for label in LABELS),
        excluded_rows=(3, 4),
        log_columns=NAMES[1:2],
    )
    settings = {"statistic": "W-rank", "scatter": "tyler", "options": {"scores": "normal"}}
    return findings_of(
        awkward_frame(), selection, seed=7, pair_statistic="T2", level=0.9, **settings
    )


# Each kind but the comparison, with every choice made, on one group's rows.
OTHER_KINDS = {
    "centres": Centres(
        estimators=("signed-rank", "mean", "sen-mean"),
        scatter="tyler",
        options={"signed-rank": {"scores": "normal"}, "sen-mean": {"k": 2}},
        n_bootstrap=20,
        seed=3,
        ellipses=("s",),
    ),
    "classify": Classify(priors="equal", scatter="covariance"),
    "explore": Explore(
        variables=(f"log({NAMES[1]})", NAMES[0]),
        whitened=True,
        scatter="tyler",
        shape="sex",
        label=NAMES[2],
    ),
    "basis": Centres(estimators=("tr-median",), options={"tr-median": {"basis": [4, 0, 2]}}),
    "l-estimator": LEstimator(options={"k": 3, "steps": 7, "start": "nearest"}),
    "two l-estimators": LEstimator(options={"k_n": 9}, against=True),
    "one-sample": OneSample(
        null=(-0.25, 1e-5),
        statistic="signed-rank",
        scatter="covariance",
        options={"rule": "integral"},
        n_resamples=199,
        seed=2,
    ),
    "automatic-point": OneSample(null=(0.5, 0), n_resamples=199),
    "pairs": OneSample(null=(0,), minus=(NAMES[0],), statistic="hotelling", n_resamples=0),
    "model": Model(
        interactions=((NAMES[2], "sex"), ("site", NAMES[0])),
        scores="sign",
        n_resamples=199,
        seed=4,
        post_hoc=True,
        planned={NAMES[2]: LABELS[0], "site": None},
        picture="interaction",
        along="sex",
    ),
    "outliers": Outliers(scatter="tyler", level=0.9, as_measured=True),
    "outliers together": Outliers(scatter="covariance", ignore_groups=True),
    "signal": SignalDetection(signal=(NAMES[0],), options={"scores": "sign"}, n_resamples=99),
}


@cache
def other_findings(name):
    table = table_from_frame(awkward_frame(), "<i>data</i>.csv")
    selection = Selection(
        NAMES[:2], NAMES[2], levels=LABELS[:1], excluded_rows=(3,), log_columns=NAMES[1:2]
    )
    if OTHER_KINDS[name].is_model():
        roles = {"levels": None, "second_group": "sex", "further_factors": ("site",)}
        selection = replace(selection, columns=NAMES[1:2], covariates=NAMES[:1], **roles)
    if OTHER_KINDS[name].takes_unknown:
        selection = replace(selection, levels=LABELS)
    if name == "outliers together":
        selection = replace(selection, levels=LABELS[:2], label="site")
    sample = make_sample(table, selection, **OTHER_KINDS[name].sampling())
    return Analysis(table, sample, OTHER_KINDS[name]).run()


def command_line(capsys, *arguments):
    """The exit code, what was printed (parsed after --json), and standard error."""
    code = 0
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as ending:
        code = ending.code
    out, err = capsys.readouterr()
    return code, json.loads(out) if "--json" in arguments and out else out, err
