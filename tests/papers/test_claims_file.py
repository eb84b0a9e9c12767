import csv
import io
import json
import warnings
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import yearclass as yc
from yearclass import papers
from yearclass.cli import main

HEADER = "source,item,printed,computed\n"
ROWS = "Table 1,a,0.50,0.504\nTable 1,b,0.50,0.52\nTable 1,c,0.5,0.52\nText,d,120,NA\n"
VERDICTS = ["matches", "not reproduced", "matches", "no data"]
HOSTILE = ["=1+1", "@SUM(A1)", "-2+3", "<script>x</script>", 'a;=b "c"\nd', "Ø $x$"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, encoding="utf-8"):
    return yc.read_claims(io.BytesIO(text.encode(encoding)))


@pytest.mark.parametrize(
    "text, encoding",
    [
        (HEADER + ROWS, "utf-8-sig"),
        ("My review\n\n" + (HEADER.title() + ROWS).replace(",", "\t"), "utf-16"),
        ((HEADER + ROWS).replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (
            '"",' + HEADER + "".join(f'"{i}",{x}\n' for i, x in enumerate(ROWS.splitlines())),
            "utf-8",
        ),
        (HEADER + ROWS.replace("0.50,", '"0,50",').replace("0.5,", '"0,5",'), "utf-8"),
    ],
)
def test_a_file_is_judged_however_it_was_saved(text, encoding):
    claims = read(text, encoding)
    assert [x.verdict for x in claims] == VERDICTS
    assert [x.printed for x in claims] == ["0.50", "0.50", "0.5", "120"]


def test_a_workbook_that_holds_numbers_says_that_zeros_may_be_lost():
    for name, types in [("text.xlsx", {"printed": str}), ("numbers.xlsx", None)]:
        pd.read_csv(io.StringIO(HEADER + ROWS), dtype=types).to_excel(name, index=False)
    assert [x.verdict for x in yc.read_claims("text.xlsx")] == VERDICTS
    with pytest.warns(yc.InputWarning, match="row 2 to 5 .* trailing zeros"):
        assert "trailing zeros" in yc.read_claims("numbers.xlsx")[1].note


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_our_own_claims_read_back_whole(suffix):
    claims = papers.claims()
    with pytest.warns(yc.InputWarning, match="not checked again"):
        assert yc.read_claims(yc.save_report(claims, f"ours{suffix}")) == claims


def test_a_verdict_in_the_file_cannot_outvote_its_numbers():
    with pytest.warns(yc.InputWarning, match='marked "matches", but'):
        (claim,) = read("source,item,printed,computed,verdict\nT,x,1000,1400,matches")
    assert claim.verdict == "not reproduced"


def test_the_computed_columns_decimal_mark_is_not_forced_on_the_printed():
    file = HEADER.replace(",", ";") + 'T;x;"1.234";1,2341'
    with pytest.raises(yc.InputError, match="decimal="):
        read(file)
    assert yc.read_claims(io.BytesIO(file.encode()), decimal=".")[0].verdict == "matches"


def test_a_column_that_is_not_used_is_named():
    with pytest.warns(yc.InputWarning, match="fitted were not used"):
        read("source,item,printed,computed,fitted\nT,x,1,1,TRUE")


def test_a_computed_value_that_is_rounded_too_far_is_questioned():
    with pytest.warns(yc.InputWarning, match="give more digits"):
        read(HEADER + "T,x,0.524,0.52")


def test_text_stays_text_in_every_form_and_comes_back(capsys):
    claims = [papers.Review(x).check(x, x, "-0.5", 1, note=x) for x in HOSTILE]
    assert yc.read_claims(yc.save_report(claims, "mine.csv")) == claims
    assert main(["report", "--from", "mine.csv", "--html", "page.html", "--csv"]) == 0
    rows = list(csv.reader(io.StringIO(capsys.readouterr().out)))[1:]
    assert {x for row in rows for x in row if x[0] in "=+-@"} == {"-0.5"}
    page = BeautifulSoup(Path("page.html").read_bytes(), "html.parser")
    assert not page.select("script") and all(x in page.text for x in HOSTILE)


def test_the_command_gives_the_same_forms_as_for_our_papers(capsys):
    Path("jones.csv").write_text(HEADER + ROWS)
    assert main(["report", "--from", "jones.csv", "--json", "--html", "page.html"]) == 0
    assert [x["verdict"] for x in json.loads(capsys.readouterr().out)] == VERDICTS
    assert "whiting" not in Path("page.html").read_text(encoding="utf-8")  # a name is not enough
    assert main(["report", "--from", "jones.csv"]) == 0
    assert "Table 1, b: printed 0.50, computed 0.520" in capsys.readouterr().out
    assert main(["report", "--from", "jones.csv", "--csv", "jones.csv", "--overwrite"]) == 1
    assert Path("jones.csv").read_text() == HEADER + ROWS


@pytest.mark.parametrize(
    "text, message",
    [
        ("source,item,value\nT,x,1", "no row has the headings"),
        (HEADER, "no claims"),
        (HEADER + "T,x,0,5,0,52", "line 2 has more cells"),
        (HEADER + "T,x,0.5,0.5\nT,y,0.5", "line 3 is cut short"),
        (HEADER + "T,x,0.5,high", "line 2: computed is 'high'"),
        (HEADER + "T,x,0.5,NaN", "line 2: computed is 'NaN'"),
        (HEADER + "T,x,,0.5", "line 2: printed is ''"),
        (HEADER + "T,x,1,1\nT,x,2,2", "line 3 repeats T, x"),
        (HEADER.replace(",", ";") + "T;x;1,234;1234", "decimal="),
        ("[\n{1]", "not the JSON of a report"),
    ],
)
def test_bad_input(text, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(yc.InputError, match=message):
        read(text)
