from dataclasses import replace
from operator import truediv
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import yearclass as yc
from yearclass import papers
from yearclass.cli import main
from yearclass.papers import Review, borisov
from yearclass.publish._report_page import report_page

WORDS = {
    "title": "On N_2020 <b>",
    "conclusion": "log_catch is right.\n\nSee $x$ & <script>y</script>",
    "method": "ماهی\u200cها",
    "left_out": "Table 9",
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def page_of(claims, **words):
    file = yc.save_report(claims, "page.html", overwrite=True, **words)
    return BeautifulSoup(file.read_bytes(), "html.parser")


@pytest.fixture
def scattered():
    review = Review("p")
    for item, printed, computed in [
        ("tiny", "50001", 50000),
        ("right", "7.0", 7.01),
        ("large", "155", 100),
        ("low", "-12", -10),
        ("bound", "<0.01", 0.0104),
    ]:
        review.check("Text", item, printed, computed)
    return review.claims


def test_a_page_opens_with_the_reviewers_words_by_either_route(scattered, capsys):
    yc.save_report(scattered, "c.csv")
    flags = [x for name, text in WORDS.items() for x in (f"--{name.replace('_', '-')}", text)]
    assert main(["report", "--from", "c.csv", "--html", "cli.html", *flags]) == 0
    by_command = BeautifulSoup(Path("cli.html").read_bytes(), "html.parser")
    for page in (page_of(scattered, **WORDS), by_command):
        assert [x.text for x in page.select("h1, .typed, .tiles")[:4]] == list(WORDS.values())
        assert page.title.text == WORDS["title"] and not page.select("script")
    text = yc.save_report(scattered, "a.txt", **WORDS).read_text(encoding="utf-8")
    assert all(x in text for x in WORDS.values())


def test_words_are_never_dropped_in_silence(scattered, capsys):
    with pytest.warns(yc.InputWarning, match="keep method"):
        yc.save_report(scattered, "c.csv", method="By hand")
    with pytest.raises(yc.InputError, match="left_out is"):
        page_of(scattered, left_out=["Table 1"])
    assert main(["report", "--left-out", "x"]) == 1
    assert main(["report", "--from", "c.csv", "--json", "--left-out", "x"]) == 1
    assert capsys.readouterr().err.count("--left-out") == 2


def test_failures_come_largest_first_with_their_size_and_matches_are_folded(scattered):
    page = page_of(scattered)
    assert [x.text for x in page.select("td .fails")] == ["+55%", "−20%", "−3.8%", "+0.002%"]
    assert page.select_one("[data-verdict=matches]").find_parent("details")
    assert len(page.select(".tiles > span")) == 5 and not page.select(".map")


@pytest.mark.parametrize("turn", [False, True])
def test_a_table_is_drawn_with_its_years_across_and_each_cell_in_its_place(turn):
    computed = pd.DataFrame(100.0, pd.RangeIndex(1990, 2020), [f"age {x}" for x in range(8, 12)])
    printed = computed.astype(int).astype(str)
    printed.loc[1990, "age 8"], printed.loc[1997, "age 10"] = "", "105"
    tables = (printed.T, computed.T) if turn else (printed, computed)
    cells = page_of(Review("p").check_table("T", *tables)).select(".map i")
    shades = [" ".join(x.get("class", ())) for x in cells]
    odd = {divmod(i, 30): x for i, x in enumerate(shades) if x != "matches"}
    assert len(cells) == 120 and odd == {(0, 0): "", (2, 7): "fails by-1"}


def test_the_page_gives_the_allowance_and_counts_the_verdicts_that_it_did_not_decide():
    review = Review("p")
    close = review.check("A", "x", "0.52", 0.5131, step=(truediv, "1.25", "2.4"))
    loose = review.check("B", "x", "0.60", 0.5, step=(truediv, "1", "2"))
    page = page_of([close, loose])
    assert f"±{50 * (1.255 / 2.35 - 1.245 / 2.45 + 0.01) / 0.52:.1f}%" in page.text
    assert len(page.select(".tiles .loose")) == 1 and not page.select(".warning")
    stated = page_of([close, replace(loose, verdict="misprint")])
    assert stated.select_one(".warning").text.startswith("1 ")


@pytest.fixture(scope="module")
def ours():
    beside = ["04_borisov_cohort_abundance.html", "equations-jones.html"]
    return BeautifulSoup(report_page(papers.claims(), beside=beside), "html.parser"), beside


def test_our_verdicts_come_first_and_link_only_to_what_is_there(ours):
    page, beside = ours
    verdicts = page.h1.find_next_sibling().select("p")
    assert len(verdicts) == 5 and borisov.VERDICT in verdicts[3].text
    links = {x["href"] for x in page.select("a")}
    assert links - {f"#{x['id']}" for x in page.select("[id]")} == set(beside)


def test_errata_that_touch_a_conclusion_lead_and_none_is_lost(ours):
    page, _ = ours
    assert all(group.select("[data-verdict]") for group in page.select(".weighty"))
    first = page.find(id="tretyak").find_next("tr", attrs={"data-verdict": True})
    printed, computed = (float(x.text) for x in first.select("td")[2:4])
    assert first.find_parent(class_="weighty") and (printed, round(computed)) == (20, -8)
    assert all(f"{abs(x):.0f}%" in papers.tretyak.VERDICT for x in (printed, computed))
    rows = page.select("[data-verdict]:not(#claims *):not(:has([colspan]))")
    failing = "#claims :is([data-verdict=misprint], [data-verdict^=not]):not(:has([colspan]))"
    assert len(rows) == len(page.select(failing))


def test_borisovs_figure_gives_the_young_fish_for_a_catch_5_per_cent_too_low(ours):
    table = borisov.table(1)
    catch = table["C"] * [0.95 if age == 4 else 1 for age in table.index]
    N = yc.centrifugal(catch.loc[:4], table["n"].loc[:4], 3).N[0]
    assert f"{N:,.0f}" in ours[0].find(id="borisov").find_next("img")["alt"]
