import ast
import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from yearclass import cli
from yearclass._core.options import naming_flags, option
from yearclass.assessment._command import FLAGS
from yearclass.cli import main

TRUTH = yc.simulate_stock(np.full(12, 0.4), [0.3, 1, 1, 1, 1, 1], 0.3, recruitment_sd=0.4)


@pytest.fixture
def analyse(tmp_path, monkeypatch, capsys):
    """Run the command on a simulated catch; give its status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    yc.write_table(pd.DataFrame(TRUTH.catch, range(2001, 2013), range(1, 7)), "catch.csv")

    def run(flags, path="catch.csv"):
        status = main(["analyse", path, *flags.split()])
        return status, " ".join(" ".join(capsys.readouterr()).split())

    return run


@pytest.mark.parametrize("M", ["0.3", "m.csv"])
def test_the_flags_reach_the_analysis_and_the_tables_hold_the_truth(analyse, tmp_path, M):
    (tmp_path / "m.csv").write_text("age,M\n" + "".join(f"{age},0.3\n" for age in range(1, 7)))
    flags = f"--no-plus-group --m {M} --terminal-f 0.4 --mean-f-ages 2 5 --tables out.xlsx"
    status, printed = analyse(flags)
    assert status == 0 and "over ages 2 to 5, as chosen" in printed and "2012" in printed
    assert np.allclose(yc.read_table("out.xlsx", sheet="N"), TRUTH.N, rtol=1e-3)
    assert analyse(flags)[0] == 1 and analyse(f"{flags} --overwrite")[0] == 0


def test_a_catch_by_season_and_river_is_summed_by_the_flags_that_the_refusal_names(analyse):
    catch = yc.read_table("catch.csv").stack().rename("number")
    shares = {("East", 1): 0.25, ("East", 2): 0.75, ("West", 1): 7, ("West", 2): 9}
    parts = {key: catch * share for key, share in shares.items()}
    pd.concat(parts, names=["river", "season"]).to_csv("parts.csv")
    rows = (f"{season},{age},{0.1 * season}\n" for season in (1, 2) for age in range(1, 7))
    Path("m.csv").write_text("season,age,M\n" + "".join(rows))
    flags = "--no-plus-group --m m.csv --terminal-f 0.4 --tables out.xlsx"
    status, printed = analyse(flags, "parts.csv")
    assert status == 1 and '--where="river=East"' in printed and '--sum-over="season"' in printed
    assert analyse(f"{flags} --where river=East --sum-over season", "parts.csv")[0] == 0
    assert np.allclose(yc.read_table("out.xlsx", sheet="N"), TRUTH.N, rtol=1e-3)


def test_a_script_must_say_what_the_last_age_is(analyse):
    status, printed = analyse("")
    assert status == 1 and "Pass --plus-group or --no-plus-group." in printed


@pytest.mark.parametrize(
    "typed, expected",
    [("what?\nY\n", "age 6 holds all older"), ("no\n", "age 6 is one age"), ("", "--plus-group")],
)
def test_a_terminal_is_asked(analyse, monkeypatch, typed, expected):
    monkeypatch.setattr("sys.stdin", terminal := io.StringIO(typed))
    terminal.isatty = lambda: True
    printed = analyse("")[1]
    assert "[yes/no]" in printed and expected in printed


@pytest.mark.parametrize(
    "flags, named",
    [
        ("--terminal-f -1", "--terminal-f"),
        ("--mean-f-ages 0 4", "--mean-f-ages"),
        ("--replicates 0", "--replicates"),
        ("--seed -1", "--seed"),
        ("--discards", "--discards"),
        ("--column fish", "--column"),
        ("--m absent.csv", "absent.csv"),
        ("--html catch.csv --overwrite", ".html"),
        ("--tables out.pdf", ".xlsx"),
    ],
)
def test_a_refusal_names_flags_and_no_keyword(analyse, flags, named):
    status, printed = analyse(f"--no-plus-group {flags}")
    assert status == 1 and named in printed and not re.search(r"\w=|F_terminal", printed), printed


def test_the_page_opens_with_the_warnings_of_reading_too_and_is_never_replaced(analyse, tmp_path):
    (folder := tmp_path / "cod").mkdir()
    catch = yc.read_table("catch.csv")
    for name in ("cn", "dn"):
        yc.write_table(catch, folder / f"{name}.csv")
    assert analyse("--no-plus-group --html cod.html", "cod")[0] == 0
    top = (tmp_path / "cod.html").read_text(encoding="utf-8").partition("<img")[0]
    assert "Pass --discards to add them" in top and "Pass --m if" in top
    status, printed = analyse("--no-plus-group --html cod.html --tables out.xlsx", "cod")
    assert status == 1 and "--overwrite" in printed and not (tmp_path / "out.xlsx").exists()


def test_a_published_stock_comes_with_its_credit(stock_server, analyse):
    status, printed = analyse("--replicates 10", "north-sea-cod")
    assert status == 0 and "tuned to IBTS" in printed and "GPL-2" in printed


def test_an_unknown_path_and_no_network_are_explained(analyse):
    assert "no file or folder 'cod'" in analyse("", "cod")[1]
    assert "offline" in analyse("", "north-sea-herring")[1]


@pytest.mark.parametrize(
    "name, value",
    [
        ("plus_group", False),
        ("discards", True),
        ("decimal", ","),
        ("missing", ["-1", "n a"]),
        ("timing", {"Q1 trawl": 0.5}),
        ("survey_plus_groups", ["Q1 trawl"]),
    ],
)
def test_advice_can_be_pasted_into_python_or_onto_the_command_line(name, value):
    assert eval(f"dict({option(name, value)})") == {name: value}
    with naming_flags(FLAGS):
        typed = shlex.split(option(name, value))
    assert getattr(cli._parser().parse_args(["analyse", "cod", *typed]), name) == value


def test_every_flag_that_a_message_can_name_exists():
    command = cli._parser()._subparsers._group_actions[0].choices["analyse"]
    assert {name: command._option_string_actions[x].dest for name, x in FLAGS.items()} == {
        name: name for name in FLAGS
    }


def test_no_message_spells_out_a_keyword_that_has_a_flag():
    """It would reach the command's user unchanged. These three speak only to Python's."""
    only_python = ("F_oldest_age and plus_group", "Give a column and its value", 'where={"year"')
    keyword, found = re.compile(rf"\b({'|'.join(FLAGS)})="), []
    for folder in ("_core", "files", "methods/vpa_matrix", "assessment"):
        for path in (Path(yc.__file__).parent / folder).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = [x.value for x in nodes if isinstance(x, ast.Expr)]
            texts = [str(x.value) for x in nodes if type(x) is ast.Constant and x not in docstrings]
            found += [x for x in texts if keyword.search(x) and "_forms" not in path.parts]
    assert [x for x in found if not any(words in x for words in only_python)] == []


QUICK = "--no-plus-group --m 0.3 --replicates 5"


@pytest.fixture
def two_tuning_files(analyse):
    Path("cod").mkdir()
    yc.write_table(yc.read_table("catch.csv"), "cod/cn.csv")
    noise = np.random.default_rng(3).lognormal(0, 0.05, TRUTH.N.shape)
    rows = "".join(f"1 {' '.join(map(str, row))}\n" for row in TRUTH.N * noise)
    for name in ("beam", "otter"):
        Path(f"cod/{name}.tun").write_text(f"Cod\n101\n{name}\n2001 2012\n1 1 0 0\n1 6\n{rows}")


@pytest.mark.parametrize("file", ["otter.tun", "cod/otter.tun"])
def test_the_flags_choose_among_a_folders_files(analyse, two_tuning_files, file):
    status, printed = analyse(QUICK, "cod")
    assert status == 1 and "--tuning" in printed and "Python" not in printed
    for name in ("m", "nm"):
        Path(f"cod/{name}.csv").write_text("age,M\n1,0.9\n")
    status, printed = analyse(f"{QUICK} --tuning {file} --tables out.xlsx", "cod")
    assert status == 0 and "tuned to otter" in printed and "beam" not in printed
    assert np.allclose(yc.read_table("out.xlsx", sheet="N"), TRUTH.N, rtol=0.2)


def test_results_in_the_folder_change_nothing_and_old_ones_are_named(analyse, two_tuning_files):
    Path("cod/beam.tun").unlink()
    flags = f"{QUICK} --tables cod/tuning.csv --overwrite"
    assert analyse(flags, "cod")[0] == 0
    status, printed = analyse(f"{flags} --terminal-f 0.4", "cod")
    assert status == 0 and "tuning_q.csv, tuning_residuals.csv" in printed.partition("Warning")[2]
    assert list(yc.read_stock("cod").fleets) == ["otter"]


@pytest.mark.parametrize(
    "outputs",
    [
        "--html taken.html --tables new/out.csv --overwrite",
        "--html catch.csv/page.html --tables out.csv",
        "--html page.html --tables taken.xlsx --overwrite",
    ],
)
def test_of_two_outputs_both_are_written_or_neither(analyse, tmp_path, outputs):
    for name in ("taken.html", "taken.xlsx"):
        Path(name).mkdir()
    assert analyse(f"{QUICK} {outputs}")[0] == 1
    assert [x.name for x in tmp_path.rglob("*") if x.is_file()] == ["catch.csv"]


def test_two_outputs_may_go_to_two_new_folders(analyse):
    assert analyse(f"{QUICK} --html a/page.html --tables b/out.xlsx")[0] == 0
    assert Path("a/page.html").is_file() and Path("b/out.xlsx").is_file()
