"""Ratings and other whole numbers that mostly stay at their block's or subject's level."""

import numpy as np
import pandas as pd
import pytest

from core import compare_pairs, estimate_effects, fit_model, level_differences


def visits(seed, subjects, names, trials=1, d=2):
    random, k = np.random.default_rng(seed), len(names)
    who = np.repeat(np.arange(subjects), k * trials)
    when = np.tile(np.repeat(np.arange(k), trials), subjects)
    changes = random.normal(0, random.uniform(0.5, 2), (len(who), d)) + 0.7 * when[:, None]
    values = np.round(random.normal(50, 10, (subjects, d))[who] + changes)
    return pd.DataFrame(values).add_prefix("v").assign(who=who, when=np.array(names)[when])


def orders(frame):
    """As typed, shuffled, sorted by a value, and with one scale reversed."""
    return (
        frame,
        frame.sample(frac=1, random_state=0),
        frame.sort_values("v0"),
        frame.eval("v0=-v0"),
    )


@pytest.mark.parametrize("trials", [1, 2])
@pytest.mark.parametrize("names", [("pre", "post"), ("red", "blue", "green"), ("0", "4", "12")])
def test_sorting_the_rows_changes_no_effect_and_no_statistic(names, trials):
    def numbers(frame):
        x, who = frame[["v0", "v1"]], frame["who"]
        effects = estimate_effects(x, frame["when"], subjects=who).table
        model = fit_model(x, factors=frame[["when"]], subjects=who, n_resamples=0)
        pairs = compare_pairs(x, frame["when"], subjects=who, n_resamples=19).table
        distance = effects.query("effect == 'distance'")["estimate"].max()
        return [distance, model.table["statistic"][0], *sorted(pairs["pvalue"])]

    for seed in range(5):
        first, *others = map(numbers, orders(visits(seed, 15, names, trials)))
        assert np.allclose(others, first, rtol=1e-4), seed


def test_with_few_subjects_the_exact_p_of_many_variables_ignores_the_order_of_the_rows():
    def tested(frame):
        x = frame.filter(like="v")
        return fit_model(x, factors=frame[["when"]], subjects=frame["who"]).tests["when"]

    for seed in range(5):
        first, *others = map(tested, orders(visits(seed, 6, ("pre", "post"), d=12)))
        assert first.exact and {it.pvalue for it in others} == {first.pvalue}
        assert np.allclose([it.statistic for it in others], first.statistic, rtol=1e-4)


@pytest.mark.parametrize("step", [1, 0.1])
@pytest.mark.parametrize("role", ["blocks", "covariates"])
def test_ratings_that_the_design_mostly_fits_exactly_give_the_difference_of_means(role, step):
    """None is more than a step from its level, so none is capped."""
    level, treated = np.repeat(np.arange(1.0, 6), 16), np.tile([False, True], 40)
    for seed in range(10):
        random = np.random.default_rng(seed)
        moves = random.choice([-1, 0, 1], 80, p=[0.15, 0.7, 0.15])
        y = step * level + step * moves
        model = fit_model(y, factors=np.where(treated, "b", "a"), n_resamples=99, **{role: level})
        [found] = level_differences(model, next(iter(model.factors))).table.itertuples()
        assert found.estimate == pytest.approx(y[treated].mean() - y[~treated].mean(), abs=1e-6)
        welch = step * np.sqrt(sum(moves[it].var(ddof=1) / 40 for it in (treated, ~treated)))
        assert found.standard_error == pytest.approx(welch, rel=0.1)
