"""The settings of a comparison of groups."""

from collections.abc import Sequence
from dataclasses import replace

from ...figures.analysis.groups import ELLIPSE_LEVELS, usual_levels
from ...inference.follow_ups import effects
from ...inference.groups import TEST_CHOICES
from ...methods import MethodTable, described
from ..settings import WITH_ELLIPSES, Setting, one_of, some_of
from .follow_ups import FOLLOW_UPS


def _follow_ups(keys: Sequence[str]) -> tuple[str, ...]:
    return tuple(sorted(some_of("follow_ups", FOLLOW_UPS)(keys), key=list(FOLLOW_UPS).index))


def _ellipse(name: str, place: int, help: str) -> Setting:
    """Its default, None, suits the number of groups. With 0 there is no ellipse."""
    names = ELLIPSE_LEVELS[name]
    check = one_of(f"{name}_ellipse", names)
    return Setting(
        f"{name} ellipse",
        f"{name}-ellipse",
        check=lambda level: level if level is None else float(check(level)),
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
    lambda key: TEST_CHOICES[key].key,
    help=described(TEST_CHOICES),
    label="Statistic",
    choices=lambda sample: TEST_CHOICES.labels(),
    public=True,
)
PAIR_STATISTIC = replace(
    STATISTIC,
    title="statistic for pairs",
    control="pair-statistic",
    flag="pair-statistic",
    check=lambda key: MethodTable("statistic for pairs", *TEST_CHOICES)[key].key,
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
    help="More give steadier ends to the effects' intervals, unless those come from a formula.",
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
    "or subjects, on principal components, or for very many variables.",
)
