"""The settings of a comparison of groups."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...figures.analysis.groups import ELLIPSE_LEVELS, usual_levels
from ...inference.follow_ups import effects
from ...inference.groups import TEST_CHOICES
from ...methods import MethodTable, described
from ...tables.sample import Sample
from ...text.wording import listing, quoted
from ..settings import WITH_ELLIPSES, Setting
from .follow_ups import FOLLOW_UPS


def _test(key: str) -> str:
    return TEST_CHOICES[key].key


def _pair_test(key: str) -> str:
    return MethodTable("statistic for pairs", *TEST_CHOICES)[key].key


def _follow_ups(keys: Sequence[str]) -> tuple[str, ...]:
    if unknown := [key for key in keys if key not in FOLLOW_UPS]:
        raise InputError(
            f"follow_ups has the unknown {quoted(unknown, 3)}. Choose from {listing(FOLLOW_UPS)}."
        )
    return tuple(key for key in FOLLOW_UPS if key in keys)


def _tests(sample: Sample) -> dict[str, str]:
    return {it.key: it.label for it in TEST_CHOICES}


def _ellipse(name: str, place: int, help: str) -> Setting:
    """Its default, None, suits the number of groups. With 0 there is no ellipse."""
    names = ELLIPSE_LEVELS[name]

    def check(level: float | None) -> float | None:
        if level is not None and level not in names:
            raise InputError(
                f"{name}_ellipse must be {listing((f'{it:g}' for it in names), last='or')}."
            )
        return level if level is None else float(level)

    return Setting(
        f"{name} ellipse",
        f"{name}-ellipse",
        check=check,
        changes_results=False,
        help=help,
        label=f"{name.capitalize()} ellipse",
        choices=lambda sample: names,
        usual=lambda sample: usual_levels(len(sample.design.groups.names))[place],
        public=True,
    )


STATISTIC = Setting(
    "statistic",
    "statistic",
    "statistic",
    _test,
    help=described(TEST_CHOICES),
    label="Statistic",
    choices=_tests,
    public=True,
)
PAIR_STATISTIC = replace(
    STATISTIC,
    title="statistic for pairs",
    control="pair-statistic",
    flag="pair-statistic",
    check=_pair_test,
    label="Statistic for pairs",
)
CONTROL = Setting(
    "control group",
    "control",
    "control",
    lambda name: name or None,
    help="Each other group is tested against it. Fewer pairs need less adjusting.",
    label="Control group",
    choices=lambda sample: (
        {"": "None: test every pair"} | {n: n for n in sample.design.groups.names}
    ),
)
LEVEL = Setting(
    "level",
    "interval-level",
    "level",
    effects.checked_level,
    help="How often an effect's interval should hold the true value.",
    label="Level of the effects' intervals",
    bounds=effects.LEVELS,
    step=0.01,
)
BOOTSTRAP = Setting(
    "bootstrap resamples",
    "effect-resamples",
    "bootstrap",
    effects.checked_bootstraps,
    help="More give steadier ends to the effects' intervals.",
    label="Bootstrap resamples",
    bounds=(effects.FEWEST_BOOTSTRAPS, None),
    step=1000,
)
INCLUDED = Setting(
    "follow-ups",
    "include",
    check=_follow_ups,
    changes_results=False,
    help="What the report, the saved analysis and the code hold.",
    label="Besides the overall test, include",
    choices=lambda sample: {key: it.name for key, it in FOLLOW_UPS.items()},
)
DATA_ELLIPSE = replace(
    _ellipse("data", 0, "Dotted. It holds about this share of the group's rows."),
    needs=WITH_ELLIPSES,
)
CONFIDENCE_ELLIPSE = _ellipse(
    "confidence",
    1,
    "Shaded. An approximate confidence region for the group's centre. None is drawn with blocks "
    "or subjects.",
)
