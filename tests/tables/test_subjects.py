"""What a subject column shows: labels that start again in each group, and the time."""

import shlex

import numpy as np
import pandas as pd
import pytest

from core import fit_model
from core.tables.sample import Selection, make_sample
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from tests.analyses.cases import command_line
from tests.datasets import ROOT
from tests.said import names_in, numbers_in

MICE, WEEKS = (
    ROOT / f"tests/cases/{it}.csv" for it in ("ids-restart-in-groups", "week-as-outcome")
)


def notes(frame, for_model=False, **roles):
    sample = make_sample(table_from_frame(frame, "a.csv"), Selection(**roles), for_model=for_model)
    return {note.code: note for note in sample.notes}


@pytest.mark.parametrize("words", ["model --factors genotype,day", "compare --group genotype"])
def test_the_advice_counts_ten_mice(capsys, words):
    command, *flags = *words.split(), "--subject", "mouse"
    warning = command_line(capsys, command, MICE, *flags)[1].splitlines()[0]
    assert {"wild", "mutant"} <= set(names_in(warning)) and {10, 5} <= set(numbers_in(warning))
    advice = shlex.split(warning.partition(" Add ")[2].removesuffix("."))
    printed = command_line(capsys, command, MICE, *flags, *advice, "--json")[1]
    assert "taken to be" not in str(printed["notes"])
    if command == "model":
        mice = pd.read_csv(MICE).assign(mouse=lambda it: it.genotype + it.mouse.astype(str))
        known = fit_model(mice, factors=["genotype", "day"], subjects="mouse").table
        assert [row["pvalue"] for row in printed["table"]] == list(known["pvalue"])
    else:  # the two genotypes are the most extreme of the 252 ways to split ten mice
        assert printed["pvalue"] == pytest.approx(2 / 252)


@pytest.mark.parametrize(
    ("factor", "levels", "ids", "alike", "said"),
    [
        ("diet", ["hay", "oats"], "{}", 0, True),
        ("diet", ["hay", "oats", "corn"], "m{:02}", 0, True),
        ("diet", ["hay", "oats"], "{}", 5, False),  # a crossover shows itself
        ("sex", ["f", "m"], "{}", 5, True),
        ("diet", ["hay", "oats"], "tag 70{}", 0, False),
        ("visit", ["first", "last"], "{}", 0, False),
        ("when", ["pre", "post"], "{}", 0, False),
    ],
)
@pytest.mark.parametrize("rows", [1, 4])
def test_when_labels_may_start_again(factor, levels, ids, alike, said, rows):
    rng, numbers = np.random.default_rng(0), np.tile(np.arange(12), len(levels))
    y = alike * rng.normal(size=12)[numbers] + rng.normal(size=len(numbers))
    who = [ids.format(it + 1) for it in numbers]
    frame = pd.DataFrame({"y": y, "id": who, factor: np.repeat(levels, 12)})
    frame = frame.loc[frame.index.repeat(rows)].reset_index(drop=True)
    frame["y"] += rng.normal(size=len(frame)) / 10
    found = notes(frame, columns=("y",), group=factor, subject="id")
    assert ("restarted-ids" in found) == said
    found = notes(frame.sort_values("id"), columns=("y",), group=factor, subject="id")
    assert ("restarted-ids" in found) == (factor == "sex")


def test_numbers_that_start_again_are_no_variable_by_default():
    mice = pd.read_csv(MICE).assign(fish=np.random.default_rng(0).integers(1, 6, 30))
    assert default_selection(table_from_frame(mice, "a.csv")).columns == ("mass", "speed", "fish")


def test_the_larger_groups_extra_subjects_are_counted():
    frame = pd.DataFrame({"id": [*range(1, 6), *range(1, 9)], "sex": list("f" * 5 + "m" * 8)})
    found = notes(frame.assign(y=np.sin(np.arange(13))), columns=("y",), group="sex", subject="id")
    assert "13 subjects, not 8" in found["restarted-ids"]


@pytest.mark.parametrize(
    "change",
    [
        lambda it: it,
        lambda it: it.sample(frac=0.8, random_state=0),
        lambda it: it.rename(columns={"week": "t"}).sort_values("t", kind="stable"),
        lambda it: it.assign(week=it.week / 8, id="P" + it.id.astype(str)),
    ],
)
def test_the_time_is_no_variable_by_default(change):
    table = table_from_frame(change(pd.read_csv(WEEKS)).reset_index(drop=True), "a.csv")
    assert default_selection(table).columns == ("sbp", "dbp")


def test_ranks_and_ratings_stay_variables():
    rng, frame = np.random.default_rng(0), pd.read_csv(WEEKS)
    frame["rank"] = np.concatenate([rng.permutation(4) for _ in range(30)])
    frame["sick days"] = rng.integers(0, 4, 120)
    chosen = default_selection(table_from_frame(frame, "a.csv")).columns
    assert chosen == ("sbp", "dbp", "rank", "sick days")


def test_any_subject_column_shows_the_time():
    frame, roles = pd.read_csv(WEEKS).rename(columns={"id": "cow"}), {"subject": "cow"}
    chosen = notes(frame, columns=("week", "sbp"), group="arm", **roles)
    assert chosen["time-as-variable"].remedy.values == ("week",)
    unused = notes(frame, True, columns=("sbp",), group="arm", **roles)
    assert unused["unused-time"].remedy.values == ("factors", ("arm", "week"))
    assert not notes(frame, True, columns=("sbp",), group="arm", covariates=("week",), **roles)
