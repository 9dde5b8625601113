"""What programs are written against. Entries may be added here, but never changed or removed."""

import dataclasses
import inspect

import pytest
import typer

import core
from core.cli import app
from core.inference.groups import GROUP_TESTS
from core.inference.one_sample import POINT_TESTS
from core.inference.sensitivity import check_sensitivity
from core.location import LOCATIONS
from core.results import plain
from core.scatter import SCATTERS
from core.tables.preparation import STEPS
from core.tables.sample import Selection, make_sample
from tests.datasets import ROOT, example

LONG = "rng=0 workers=None progress=None"
TEST = f"n_resamples=9999 {LONG} **options"
DESIGN = "blocks=None subjects=None"
FUNCTIONS = {
    "read_table": "source * separator=None decimal=None encoding=None header=None sheet=None",
    "estimate_scatter": f"x method='dumbgen' * {LONG} **options",
    "estimate_location": f"x method='affine-median' * scatter=None n_bootstrap=0 {LONG} **options",
    "depth": "x points=None * method='halfspace' workers=None progress=None",
    "compare_groups": f"x groups * statistic=None scatter=None {DESIGN} {TEST}",
    "compare_spread": f"x groups * scatter=None n_resamples=9999 {LONG}",
    "compare_to_point": f"x null * subjects=None statistic=None scatter=None {TEST}",
    "detect_signal": f"x signal * {TEST}",
    "compare_pairs": f"x groups * statistic=None control=None scatter=None {DESIGN} {TEST}",
    "estimate_effects": f"x groups * scatter=None level=0.95 n_bootstrap=1999 {LONG}",
    "find_outliers": f"x groups=None * scatter='s' level=0.975 as_measured=False {LONG}",
    "fit_model": f"x * factors=None covariates=None {DESIGN} interactions=True scores='huber' "
    f"as_measured=False n_resamples=9999 {LONG}",
    "project": f"x method='pca' * groups=None n_components=2 {LONG} **options",
    "classify": f"x groups=None new=None * subjects=None scatter=None priors=None {LONG}",
    "run_study": "study * out=None scheduler=None rng=None workers=None progress=None",
}
READING = "--separator --decimal --encoding --header --sheet --exclude --log --columns"
METHOD = f"--scatter --option --seed --json {READING}"
OF_ONE_CLOUD = f"--report --save --group --second-group --only-groups {METHOD}"
COMMANDS = {
    "open": "--port --no-browser --serve --address",
    "compare": "--group --second-group --only-groups --block --subject --statistic --resamples "
    "--pairs --control --pair-statistic --effects --level --bootstrap --spread --sensitivity "
    f"--report --save {METHOD}",
    "estimate": f"--method --bootstrap {OF_ONE_CLOUD}",
    "one-sample": f"--null --minus --statistic --resamples {OF_ONE_CLOUD}",
    "model": "--factors --covariates --block --subject --interactions --scores --post-hoc "
    "--control --trend "
    f"--as-measured --only-groups --resamples --seed --report --save --json {READING}",
    "outliers": "--group --scatter --level --as-measured --ignore-groups "
    f"--report --save --json {READING}",
    "classify": f"--group --new --subject --priors --scatter --report --save --json {READING}",
    "run": "--report --save --json",
    "simulate": "--out --scheduler --workers --json",
    "reproduce": "--replications --seed --scheduler --workers --json",
}
ITERATION = "tol max_iter"
METHODS = [
    (
        SCATTERS,
        {"dumbgen": ITERATION, "tyler": ITERATION, "s": ITERATION}
        | dict.fromkeys(["covariance", "mcd", "identity", "diagonal"], ""),
    ),
    (
        LOCATIONS,
        dict.fromkeys(["affine-median", "spatial-median", "s"], ITERATION)
        | dict.fromkeys(["mean", "coordinate-median", "mcd"], "")
        | dict.fromkeys(["tukey-median", "oja-median", "simplicial-median"], "")
        | dict.fromkeys(["projection-median", "stahel-donoho"], "")
        | {"tr-median": "basis", "signed-rank": f"scores rule {ITERATION}", "sen-mean": "k"}
        | {"rank-weighted": "weights k k_n lam steps start"},
    ),
    (
        GROUP_TESTS,
        {"A1": "d2", "A2": "d2", "W-rank": "scores"}
        | dict.fromkeys(
            ["M1", "M2", "T2", "Q-sign", "Q-rank", "W-sign", "L", "H", "Q-welch", "Q-wide"], ""
        ),
    ),
    (POINT_TESTS, {"signed-rank": "scores rule resampling", "hotelling": ""}),
]
PAGES = "compare data centres l_estimator one_sample lessons "
PAGES += "deformations playground constructions simulation theory published"


def words(function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature(bare)).strip("()").split(", ")


def test_the_names():
    raised = {"InputError", "BlindSpotWarning", "MatchingWarning"}
    tables = {"SCATTERS", "LOCATIONS", "GROUP_TESTS", "POINT_TESTS", "PROJECTIONS", "EXAMPLES"}
    assert set(core.__all__) >= {*FUNCTIONS, *raised, *tables, "load_example", "__version__"}
    assert set(core.__all__) >= {step.__name__ for step in STEPS.values()}
    assert all(hasattr(core, name) for name in core.__all__)
    assert issubclass(core.InputError, ValueError)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arguments(name):
    pinned, actual = FUNCTIONS[name].split(), words(getattr(core, name))
    positional = pinned.index("*") + 1
    assert actual[:positional] == pinned[:positional]
    assert set(pinned) <= set(actual)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_flags(name):
    _, command, _ = typer.main.get_command(app).resolve_command(None, [name])
    assert set(COMMANDS[name].split()) <= {flag for p in command.params for flag in p.opts}


@pytest.mark.parametrize(
    ("table", "pinned"), METHODS, ids=lambda value: getattr(value, "family", "")
)
def test_the_methods_and_their_options(table, pinned):
    for key, options in pinned.items():
        assert set(options.split()) <= {option.name for option in table[key].options}


def test_the_results_and_their_json_keys():
    x, groups = example("hemophilia")
    shared = "method converged n columns notes"
    expected = {
        core.estimate_scatter(x): "matrix has_size centre n_iter",
        core.estimate_location(
            x
        ): "location covariance path n_iter scatter options n_bootstrap details",
        core.compare_groups(x, groups, n_resamples=99): (
            "statistic df pvalue pvalue_asymptotic n_resamples resampling exact pvalue_interval "
            "pvalue_min seed scatter options details groups group_sizes blind_spot verdict"
        ),
    }
    for result, keys in expected.items():
        assert set(f"{shared} {keys}".split()) <= plain(result).keys()
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.n = 0


def test_the_page_links():
    assert set(PAGES.split()) <= {path.stem for path in (ROOT / "pages").glob("*.py")}


def test_what_the_scripts_that_the_pages_write_import():
    table = core.read_table(ROOT / "data/penguins.csv")
    selection = Selection(
        columns=("bill_length_mm", "body_mass_g"),
        group="species",
        second_group="sex",
        block="year",
        levels=("Adelie / male", "Gentoo / male"),
        excluded_rows=(1,),
        log_columns=("body_mass_g",),
    )
    sample = make_sample(table, selection)
    assert len(sample.x) == len(sample.groups) == len(sample.blocks) == 73 + 61 - 1
    assert {"x", "groups", "statistic=None", "scatter=None", "blocks=None"} <= set(
        words(check_sensitivity)
    )
