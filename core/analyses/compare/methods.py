"""The report's account of how the groups were compared."""

from ... import citations
from ...inference.follow_ups.effects import EffectsResult
from ...inference.follow_ups.pairs import MODELLED, PairsResult
from ...inference.follow_ups.within import CAPPED_MEAN, MEDIAN
from ...inference.groups import AUTO, TEST_CHOICES
from ...inference.models.variable_fit import CAP
from ...inference.models.visits import LEFT_EARLY
from ...inference.sensitivity import SensitivityResult
from ...location import LOCATIONS
from ...results import TestResult
from ...tables.preparation.picked import drawn_note
from ...tables.sample import Sample
from ...tables.selection import Selection
from ...text.numbers import p_equals
from ...text.wording import counted, listing
from ..common.methods import HOLM, MISSED_VISITS, Sources, on_pvalue, on_scatter, with_settings
from ..common.verdicts import precision
from ..outliers.methods import on_outliers


def _test(result: TestResult | PairsResult, cite: Sources) -> str:
    record = TEST_CHOICES[result.method]
    if record is AUTO:
        return "MedianLab's automatic test"
    text = f"the statistic {record.key} ({record.label.partition(': ')[2] or record.label})"
    return f"{text} {with_settings(record, result.scatter, result.options, cite)}"


def _own_test(key: str, cite: Sources) -> str:
    """The tests that are MedianLab's own cannot be looked up, so they are described."""
    if key == AUTO.key:
        return (
            f" It applies the ANOVA-type statistic {cite(citations.BRUNNER)}, which allows unequal "
            "spread, to bounded scores of the whitened rows. With fewer than 4d + 6 rows in a "
            "group, for d variables, it also applies it to all the scaled variables "
            f"{cite(citations.CHEN_QIN)} and to each by itself, and takes the least p. Each "
            "variable's p is adjusted by the permutations of the least "
            f"{cite(citations.WESTFALL)}."
        )
    if key == "Q-welch":
        return (
            " Q-welch is MedianLab's own combination of a robust fit with Huber's scores and inner "
            f"standardisation {cite(citations.OJA)} and of sign-flipped effective scores "
            f"{cite(citations.HEMERIK)}. It allows unequal spread and shape."
        )
    if key == "Q-wide":
        return (
            " Q-wide is MedianLab's own form of Chen and Qin's statistic "
            f"{cite(citations.CHEN_QIN)} on each variable's ranks. It allows unequal spread."
        )
    return ""


def on_comparison(test: TestResult, sample: Sample, cite: Sources) -> str:
    text = _tests(test, sample.selection, cite)
    if drawn_note(sample.selection):
        text += " The groups were drawn by eye from the same data, so the test is not valid."
    if sample.repeats:
        text += " The rows were taken for separate cases, which they seem not to be."
    return text


def _tests(result: TestResult, selection: Selection, cite: Sources) -> str:
    """The test that the verdict rests on, then the one asked for, if that is another."""
    test = result if result.verdict is None else result.verdict.test
    how = f"{_test(test, cite)}.{_own_test(test.method, cite)}"
    if "modelled" in test.details:
        how = f"a robust linear model, through its effective scores {cite(citations.HEMERIK)}."
    text = (
        f"The locations of {len(test.groups or ())} groups ({test.n:,} rows) in "
        f"{listing(test.columns, 12)} were compared by {how} {_design(test, selection)}"
    )
    if result.verdict is not None and (test.method, test.scatter) != (
        result.method,
        result.scatter,
    ):
        reasons = " ".join(result.verdict.reasons)
        text += (
            f" The test first asked for was {_test(result, cite)}, which gave "
            f"{p_equals(result.pvalue)}. It was set aside by a fixed rule. {reasons}"
        )
    return text


def _design(test: TestResult, selection: Selection) -> str:
    """How blocks and subjects were allowed for, and where the p-value comes from."""
    sentences, bound = [], ""
    if "pvalue_resampled" in test.details:
        bound = (
            "It was raised to a bound from the F law, which does not take the groups to be alike."
        )
    if "modelled" in test.details:
        sentences.append(MISSED_VISITS)
        resamples = "flips of the signs of the subjects' scores"
    elif "flipped" in test.details:
        if selection.block is not None:
            sentences.append(f"Each block ('{selection.block}') had a level of its own.")
        if selection.subject is not None:
            sentences.append(
                f"The rows of each subject ('{selection.subject}') were kept together."
            )
        resamples = f"flips of the signs of the {test.details['flipped']}' scores"
    else:
        resamples = "permutations of the group labels"
        if selection.subject is not None:
            sentences.append(
                f"The rows of each subject ('{selection.subject}') in a group were first averaged."
            )
        if "n_blocks" in test.details or test.details.get("within"):
            sentences.append(
                f"The rows with one label in '{selection.block or selection.subject}' formed a "
                "block, whose own centre was subtracted from them."
            )
            resamples += " within the blocks"
    return " ".join(filter(None, [*sentences, on_pvalue(test, resamples), precision(test), bound]))


def on_pairs(result: PairsResult, cite: Sources) -> str:
    how = "the large-sample χ² law"
    if result.n_resamples:
        how = f"{result.n_resamples:,} resamples, or all of them where there are no more"
    which = "Each pair of groups was tested"
    if result.control is not None:
        which = f"Each group was tested against '{result.control}'"
    if (result.table["test"] == MODELLED).all():
        return (
            f"{which} as a contrast of a robust linear model with the blocks and subjects, by "
            "Hotelling's T² with a sandwich covariance, and among few units also by the clearest "
            "variable's t; with many variables or rare values, by resampling. The p-values were "
            f"adjusted by Holm's method {cite(HOLM)}, and none counts unless the groups differ."
        )
    rows = ", in which small groups borrow the others' shape" * (result.method == AUTO.key)
    return (
        f"{which} by {_test(result, cite)}{rows or ' on their own rows'}, with {how}. "
        f"The p-values were adjusted by Holm's method {cite(HOLM)}."
    )


def _centres(centre: str, cite: Sources) -> str:
    if centre == MEDIAN:
        return f"affine-equivariant spatial medians {cite(LOCATIONS['affine-median'].citation)}"
    if centre == CAPPED_MEAN:
        return (
            "capped means (Huber's M-estimates of each variable, in which a residual counts for at "
            f"most {CAP:g} median deviations)"
        )
    return (
        "affine-equivariant Huber centres (M-estimates in which a whitened residual is capped at "
        "the median length)"
    )


def _levels(within: str) -> str:
    return f", fitted together with a level for each {within.removesuffix('s')}"


def on_effects(result: EffectsResult, cite: Sources) -> str:
    text = f"Effects are differences between the groups' {_centres(result.centre, cite)}"
    if any(note.code == LEFT_EARLY for note in result.notes):
        text += f". {MISSED_VISITS} "
    else:
        text += f"{_levels(result.within)}. " if result.within else ". "
    text += f"Each variable's {100 * result.level:g}% interval is "
    if result.n_bootstrap:
        text += (
            f"a bootstrap percentile interval ({result.n_bootstrap:,} resamples of the "
            f"{result.units} within each group), widened as Student's t widens a normal one. "
        )
    else:
        text += (
            "a t interval with Satterthwaite's degrees of freedom, from a sandwich standard error "
            f"that takes the {result.units} to be independent and allows for their leverage. "
        )
    where = " and ".join(filter(None, ["groups", result.within]))
    text += (
        f"Standardised differences are divided by the robust standard deviation within the {where}"
        ", and their intervals widened for its error. "
    )
    scatter = on_scatter(result.scatter, cite)
    if result.scatter_matrix is None:
        text += (
            f"Distances are in units of each variable's standard deviation within the {where}, "
            "ignoring correlations; what chance would add to their squares was subtracted. "
        )
    else:
        capped = " of the capped residuals" if result.centre == CAPPED_MEAN else ""
        text += (
            f"Distances are Mahalanobis distances within the {where}, using {scatter}{capped}; a "
            "distance's interval is its range over the difference's confidence ellipsoid, widened "
            "for the uncertainty of the scatter. "
        )
    return f"{text}The intervals are not adjusted for their number."


def on_spread(result: TestResult, cite: Sources) -> str:
    details, within = result.details, result.details["within"]
    text = (
        "Spread was compared through the distances between rows of the same group, as by Gijbels "
        f"and Omelka {cite(citations.GIJBELS)}, but ranked, with the longest quarter counted "
        f"alike. The rows were whitened by {on_scatter(str(result.scatter), cite)} within the "
        "groups"
    )
    if details["scores"] == "evened":
        text += ", then by their covariance with far-out rows capped"
    text += ". Each case was scored by its jackknife value for the group's mean rank"
    if details["scores"] == "median":
        text = (
            "As many rows were equal, spread was compared as in Brown and Forsythe's test. Each "
            "row was scored by the sum of its standardised variables' capped distances from their "
            "medians in its group"
        )
    if "n_subjects" in details:
        text += ", with each subject's rows in a group as one case"
    how = f"{result.n_resamples:,} permutations" if result.n_resamples else "the χ² law"
    where = f" within {within}" if within else ""
    return (
        f"{text}. The groups' mean scores were compared{where} with {how}. The widths that are "
        f"shown are distances from the groups' centres, which were "
        f"{_centres(details['centre'], cite)}{_levels(within) if details['block_centred'] else ''}."
    )


def on_sensitivity(result: SensitivityResult, cite: Sources) -> str:
    ways = (
        ["with each other scatter that it takes"] if result.table["scatter"].notna().any() else []
    )
    if result.outliers:
        ways.append(f"without the {counted(len(result.outliers), 'flagged row')}")
    text = f"{result.method} was {'repeated ' + ', and '.join(ways) if ways else 'not repeated'}."
    if result.flagging is None:
        text += " No group could be searched for outliers."
    else:
        text += f" {on_outliers(result.flagging, cite)}"
        if result.within_blocks:
            text += " Each block's level was subtracted first."
        if not result.outliers:
            text += " No row was flagged."
    if result.substitute:
        text += f" As the data break its conditions, {result.substitute} was also tried."
    return text
