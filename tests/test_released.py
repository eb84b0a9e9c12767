"""A program written against any release must keep working.

released/<commit>.json describes a release's interface. Run as a script, with that release first
on PYTHONPATH and the commit as its argument, this file writes the record.
"""

import argparse
import ast
import inspect
import io
import json
import pkgutil
import subprocess
import sys
import warnings
from contextlib import redirect_stdout
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from assessed import simulate
from yearclass import cli, papers, views

RECORDS = Path(__file__).with_name("released")
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def parameters(function):
    """In order, each as "name KIND" or "name KIND default"."""
    return [
        f"{x.name} {x.kind.name}" + ("" if x.default is x.empty else f" {x.default!r}")
        for x in inspect.signature(function).parameters.values()
    ]


def describe(name, thing):
    """Entries for a function, class or object, and for its public methods and attributes."""
    if inspect.isclass(thing) and issubclass(thing, Exception):
        yield from ((f"{name} as a {base.__name__}", None) for base in thing.__mro__)
        return
    yield name, parameters(thing) if callable(thing) else None
    kind = thing if inspect.isclass(thing) else type(thing)
    if not kind.__module__.startswith("yearclass"):
        return
    for member in dir(thing):
        if not member.startswith("_"):
            is_method = callable(getattr(kind, member, None))
            yield f"{name}.{member}", parameters(getattr(thing, member)) if is_method else None


def public_names():
    found = (module.name for module in pkgutil.walk_packages(yc.__path__, "yearclass."))
    for module in map(import_module, ["yearclass", *(x for x in found if "._" not in x)]):
        yield f"module {module.__name__}", None
        for name in getattr(module, "__all__", ()):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))


def fleet():
    tuning = b"Title\n101\nSurvey\n1990 1991\n1 1 0 1\n1 2\n1 5 3\n1 6 2\n"
    return yc.read_tuning(io.BytesIO(tuning))["Survey"]


@cache
def examples():
    """One of each kind of object that a public function or class returns."""
    ages, catch, effort = [1, 2, 3, 4, 5], [900, 500, 260, 150, 70], [1, 2, 3, 5, 4]
    Z = [0.31, 0.39, 0.52, 0.69, 0.6]
    table = pd.DataFrame(
        [catch] * 4, pd.RangeIndex(1990, 1994, name="year"), pd.Index(ages, name="age")
    )
    curve, random = yc.TretyakCurve.from_life_history(8, 25, 1e9), np.random.default_rng(0)
    panel = views.Panel("Title", [views.Line(ages, catch)], x="x", y="y")
    form, old = views.StockForm(yc.read_stock(table)), np.arange(3, 16)
    weight, temperature = random.uniform(1, 3, (2, 40))
    stock = simulate().stock()
    analysis = yc.analyse(stock, plus_group=True, replicates=10, retrospective_years=1)
    return {
        "analyse": analysis,
        "tuned_vpa": analysis.fit,
        "tuned_vpa().retrospective": analysis.fit.retrospective(1),
        "state_space": analysis.second_opinion,
        "Figures": views.Figures(analysis),
        "age_composition": yc.age_composition(Z),
        "catch_curve": yc.catch_curve(ages, catch),
        "centrifugal": yc.centrifugal([100, 60, 36, 21.6], 0.2, 2),
        "chapman_robson": yc.chapman_robson(ages, catch),
        "correct_apparent_z": yc.correct_apparent_z([0.6, 0.6, 0.6], 0.2, 0.4),
        "delury": yc.delury(catch, [1] * 5),
        "estimate_M": yc.estimate_M(t_max=20),
        "heincke": yc.heincke(ages, catch),
        "leslie": yc.leslie(catch, [1] * 5),
        "per_recruit": yc.per_recruit(0.2, 0.2, 1, ages),
        "pope": yc.pope(catch, 0.2, 0.5),
        "population_from_landings": yc.population_from_landings(catch, Z, 0.2),
        "read_stock": form.stock,
        "read_tuning": fleet(),
        "regress_mortality": yc.regress_mortality(
            random.uniform(0.1, 0.3, 40), weight, np.arange(1950, 1990), temperature
        ),
        "run_study": yc.run_study(
            lambda n, random: {"x": (random.random(n), 0.5)}, 10, progress=False
        ),
        "Sensitivity": yc.Sensitivity(lambda x: x, {"x": (0, 1, 2)}),
        "simulate_stock": yc.simulate_stock(Z, [0.5, 1, 1], 0.2),
        "TretyakCurve": curve,
        "TretyakCurve.fit": yc.TretyakCurve.fit(old, curve.mean_at_age(old)),
        "vpa": yc.vpa(catch, 0.2, 0.5),
        "vpa_matrix": yc.vpa_matrix(table, 0.2, 0.5, 0.5),
        "weighted_z": yc.weighted_z(catch[:-1], catch[1:]),
        "z_on_effort": yc.z_on_effort(Z, effort),
        "z_on_effort with a covariate": yc.z_on_effort(Z, effort, covariate=[1, 0, 2, 1, 3]),
        "Claim": papers.Claim("p", "Table 1", "N", "1", 1.0, "matches"),
        "Review": papers.Review("p"),
        "Choice": views.Choice("x", [1]),
        "Panel": panel,
        "Plot": views.Plot(panel),
        "Question": views.Question("x", 1),
        "Slider": views.Slider("x", 1, 0, 2),
        "StockForm.follow": form.follow(lambda stock: views.Plot(panel)),
    }


def results():
    for name, result in examples().items():
        yield from describe(f"{name}()", result)
        if hasattr(result, "to_frame"):
            yield from ((f"{name}().to_frame()[{x!r}]", None) for x in result.to_frame())


def analysis_fields():
    analysis = examples()["analyse"]
    yield from ((f"analysis setting {name}", None) for name in analysis.settings)
    for name, table in analysis.tables().items():
        yield from ((f"analysis table {name}: {column}", None) for column in table)


@cache
def frame_columns():
    """Of the methods that return a plain table."""
    study = yc.Sensitivity(lambda x, y: x + y, {"x": (0, 1, 2), "y": (0, 1, 3)})
    frames = {
        "analyse().hangs_on": examples()["analyse"].hangs_on(),
        "Sensitivity().one_at_a_time": study.one_at_a_time(),
        "Sensitivity().sobol": study.sobol(64),
        "Sensitivity().bands": study.bands(draws=200),
        "Sensitivity().sample": study.sample(200),
        "Sensitivity().ranking": study.ranking(200),
    }
    return [(f"{name}()[{column!r}]", None) for name, frame in frames.items() for column in frame]


def command_line(parser, command="yearclass"):
    positions = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from command_line(subparser, f"{command} {name}")
            continue
        in_package = isinstance(action.default, Path) and action.default.is_absolute()
        default = action.default.name if in_package else action.default
        for flag in action.option_strings or [f"argument {positions.index(action) + 1}"]:
            yield f"{command} {flag}", f"nargs {action.nargs}, default {default}"
            yield from ((f"{command} {flag} {choice}", None) for choice in action.choices or ())


def report_fields():
    with redirect_stdout(io.StringIO()) as printed:
        cli.main(["report", "--json", "--paper", "rikhter"])
    return ((f"report field {name}", None) for name in json.loads(printed.getvalue())[0])


def interface():
    with warnings.catch_warnings(action="ignore", category=yc.InputWarning):
        found = [*public_names(), *results(), *analysis_fields(), *frame_columns()]
    return dict([*found, *command_line(cli._parser()), *report_fields()])


def breaks(released, today):
    for name, old in released.items():
        if name not in today:
            yield f"{name} is gone"
        elif isinstance(old, list) and isinstance(today[name], list):
            yield from (f"{name}: {fault}" for fault in broken_calls(old, today[name]))
        elif old is not None and old != today[name]:
            yield f"{name} was {old} and is {today[name]}"


def broken_calls(old, new):
    old, new = ([line.split(" ", 2) for line in lines] for lines in (old, new))
    kept = []
    for position, (name, kind, *default) in enumerate(old):
        if kind == "KEYWORD_ONLY":
            fits = [x for x in new if x[0] == name and x[1] in (kind, "POSITIONAL_OR_KEYWORD")]
        elif kind == "POSITIONAL_OR_KEYWORD":
            fits = [x for x in new[position : position + 1] if x[:2] == [name, kind]]
        elif kind == "POSITIONAL_ONLY":
            fits = [x for x in new[position : position + 1] if x[1] in BY_POSITION]
        else:
            fits = [
                x
                for x in (new[position : position + 1] if kind in BY_POSITION else new)
                if x[1] == kind
            ]
        kept += fits
        if not fits:
            yield f"{name} is gone, has moved or is passed in another way"
        elif default and default != fits[0][2:]:
            yield f"the default of {name} is no longer {default[0]}"
    for name, kind, *default in (x for x in new if x not in kept):
        if not default and not kind.startswith("VAR"):
            yield f"{name} is newly required"


@pytest.fixture(scope="module", params=sorted(RECORDS.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_names_that_load_late_are_found_by_attribute_and_listed():
    code = (
        "import yearclass as yc\n"
        "assert set(yc.__all__) <= set(dir(yc)) and not hasattr(yc, 'nothing')\n"
        "assert yc.methods.analyse.analyse is yc.analyse\n"
        "assert yc.methods.tuned_vpa.TunedResult is yc.TunedResult\n"
        "assert yc.files.fetch.fetch_stock is yc.fetch_stock\n"
        "from yearclass.views import *\n"
        "assert StockForm is yc.views.StockForm"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("package", [yc, views], ids=lambda package: package.__name__)
def test_an_editor_sees_each_name_where_python_finds_it(package):
    imports = ast.walk(ast.parse(inspect.getsource(package)))
    homes = {y.name: x.module for x in imports if isinstance(x, ast.ImportFrom) for y in x.names}
    for name in package.__all__:
        assert getattr(import_module(homes[name]), name) is getattr(package, name)


def test_the_released_interface_still_works(released):
    assert "\n".join(breaks(released, interface())) == ""


@pytest.mark.parametrize(
    "function, fault",
    [
        (lambda a, b=1, *, c=2: 0, None),
        (lambda a=0, b=1, d=3, *more, e=4, c=2, **options: 0, None),
        (lambda a, b=1, c=2: 0, None),
        (lambda a, *, c=2: 0, "b is gone"),
        (lambda a, b=1: 0, "c is gone"),
        (lambda b=1, a=0, *, c=2: 0, "a is gone, has moved"),
        (lambda a, d=3, b=1, *, c=2: 0, "b is gone, has moved"),
        (lambda a, *, b=1, c=2: 0, "b is gone, has moved or is passed in another way"),
        (lambda a, /, b=1, *, c=2: 0, "a is gone, has moved or is passed in another way"),
        (lambda a, b=5, *, c=2: 0, "default of b"),
        (lambda a, b=1, *, c: 0, "default of c"),
        (lambda a, b=1, *, c=2, d: 0, "d is newly required"),
    ],
)
def test_only_a_change_that_breaks_a_call_is_a_break(function, fault):
    found = list(breaks({"f": parameters(lambda a, b=1, *, c=2: 0)}, {"f": parameters(function)}))
    assert fault in found[0] if fault else found == []


def test_damage_to_the_package_is_found(released, monkeypatch):
    parser = cli._parser()
    lab = parser._subparsers._group_actions[0].choices["lab"]
    lab._option_string_actions["--copy-only"].option_strings = ["--copy"]
    monkeypatch.setattr(cli, "_parser", lambda: parser)
    monkeypatch.setattr(views, "__all__", [name for name in views.__all__ if name != "Band"])
    monkeypatch.setattr(views.Plot, "save", lambda self, overwrite=False, path=None: None)
    monkeypatch.delattr(type(fleet()), "index")
    found = "\n".join(breaks(released, interface()))
    for damage in (
        "lab --copy-only is gone",
        "views.Band is gone",
        "Plot.save: path is gone",
        "read_tuning().index is gone",
    ):
        assert damage in found


if __name__ == "__main__":
    entries = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    record = RECORDS / f"{sys.argv[1]}.json"
    record.write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")
