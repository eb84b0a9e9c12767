import csv
import io
import json
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import yearclass as yc
from yearclass import papers
from yearclass.cli import main

HEADER = "source,item,printed,computed\n"
ROWS = "Table 1,a,0.50,0.504\nTable 1,b,0.50,0.52\nTable 1,c,0.5,0.52\nText,d,120,NA\n"
VERDICTS = ["matches", "not reproduced", "matches", "no data"]
RANGED = "source,item,printed,computed,low,high\n"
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
        (HEADER + "T,x,0.37²,0.37", "raised digits"),
        (HEADER[:-1] + ",correction,evidence\nT,x,0.3,0.8,0.8,NA", "no evidence"),
        (HEADER[:-1] + ',note\nT,x,1,1,"4 net\nT,y,2,3,\nT,z,3,3,6" net', "line 2 opens.*line 4"),
        (HEADER[:-1] + ',note\nT,x,1,1,"4 net\nT,y,2,3,', "line 2 opens"),
        ("[\n{1]", "not the JSON of a report"),
    ],
)
def test_bad_input(text, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(yc.InputError, match=message):
        read(text)


@pytest.mark.parametrize("marks", [",.", ";,"])
def test_a_range_earns_rounding_and_no_more(marks):
    low, high = 1.245 / 2.45, 1.255 / 2.35  # 1.25 / 2.4, each out by half a unit
    rows = "".join(
        f"T,{i},{x},0.5131,{low},{high}\n" for i, x in enumerate(["0.51", "0.53", "0.54"])
    )
    claims = read((RANGED + rows + "T,3,0.53,0.5131,NA,NA").translate(str.maketrans(",.", marks)))
    assert [x.verdict for x in claims] == ["matches", "rounding", *["not reproduced"] * 2]


def test_a_wide_range_is_doubted_and_a_narrow_one_outvotes_a_stated_verdict():
    with pytest.warns(yc.InputWarning) as caught:
        rows = "T,x,70,50,20,80,rounding\nT,y,70,50,49,51,rounding"
        claims = read(RANGED[:-1] + ",verdict\n" + rows)
    assert [x.verdict for x in claims] == ["rounding", "not reproduced"]
    assert {x.message.kind for x in caught} == {"wide-allowance", "verdict-differs"}


def test_bounds_signs_powers_and_per_cents_reach_the_review_and_come_back():
    rows = "T,a;<=0,05;0,031\nT,b;>2,5;2,1\nT,c;− 2,64;-2,6389\nT,d;10⁴;10000\nT,e;31%;31,2%"
    claims = read(HEADER.replace(",", ";") + rows.replace("T,", "T;"))
    assert [x.printed for x in claims] == ["≤0.05", ">2.5", "-2.64", "1e4", "31"]
    assert [x.item for x in claims if x.verdict != "matches"] == ["b"]
    assert yc.read_claims(yc.save_report(claims, "mine.csv")) == claims
    with pytest.warns(yc.InputWarning, match="per cent"):
        read(HEADER + "T,x,31%,0.312")


def test_NA_is_no_paper_or_note_but_Na_is_an_author():
    claims = read("paper,note," + HEADER + "NA,NA,T,x,1,1\nNa,none,T,x,1,1")
    assert [(x.paper, x.note) for x in claims] == [("the file", ""), ("Na", "none")]


def test_quotation_marks_that_may_have_swallowed_a_claim_are_named():
    with pytest.warns(yc.InputWarning, match="line 2 opens"):
        read(HEADER[:-1] + ',note\nT,x,1,1,"net of 4\nT,y,2,3,net of 6"')
    (claim,) = read(HEADER[:-1] + ',note\nT,x,1,1,"ages\n1, 2 and 3"')
    assert claim.note == "ages\n1, 2 and 3"


def test_joiners_stay_in_text_and_go_from_numbers():
    word = "ماهی\u200cها"
    table = pd.DataFrame({"source": [word], "item": word, "printed": "\u200e0.5", "computed": 0.5})
    table.to_csv("a.csv", index=False)
    table.to_csv("a.txt", index=False, sep=" ")
    table.to_excel("a.xlsx", index=False)
    for name in ("a.csv", "a.txt", "a.xlsx"):
        (claim,) = yc.read_claims(name)
        assert (claim.source, claim.item, claim.printed) == (word, word, "0.5")


def test_a_formula_that_gives_empty_text_is_a_blank_and_one_never_run_is_refused():
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(["T", "x", "7.5", '=IF(1,"",2)'])
    book.save("raw.xlsx")
    with pytest.raises(yc.InputError, match="no stored value"):
        yc.read_claims("raw.xlsx")
    with zipfile.ZipFile("raw.xlsx") as raw, zipfile.ZipFile("run.xlsx", "w") as run:
        for name in raw.namelist():
            run.writestr(name, raw.read(name).replace(b'r="D2"', b'r="D2" t="str"'))
    assert yc.read_claims("run.xlsx")[0].verdict == "no data"


@pytest.mark.parametrize(
    "rest",
    [",evidence\nc,T,x,1,2,misprint,,its sum\n", "\nc,T,x,1,2,,mine\n", "\nB,T,x,1,1,matches,\n"],
)
def test_a_reviewers_own_table_is_not_taken_for_an_earlier_report(rest):
    Path("c.csv").write_text(HEADER + ROWS)
    mine = b"paper,source,item,printed,computed,verdict,note" + rest.encode()
    Path("mine.csv").write_bytes(mine)
    command = ["report", "--from", "c.csv", "--csv", "mine.csv"]
    assert main(command) == 1 and Path("mine.csv").read_bytes() == mine
    assert main([*command, "--overwrite"]) == main(command) == 0


@pytest.mark.parametrize(
    "ends, message",
    [("0.53,0.50", "above high"), ("0.50,NA", "only one"), ("0.6,0.7", "must lie"), ("a,b", "low")],
)
def test_columns_that_are_no_range_excuse_nothing_and_stop_nothing(tmp_path, ends, message):
    (file := tmp_path / "claims.csv").write_text(f"{RANGED}T,x,0.52,0.5131,{ends}\n")
    with pytest.warns(yc.InputWarning, match=message):
        assert [claim.verdict for claim in yc.read_claims(file)] == ["not reproduced"]
