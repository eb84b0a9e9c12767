import io
import re

import numpy as np
import pandas as pd
import pytest

import yearclass as yc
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
