import csv
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import yearclass as yc
from yearclass import papers
from yearclass.papers import _printed, borisov, jones, tretyak

RECORD = Path(__file__).with_name("verdicts.csv")


@pytest.fixture(scope="module")
def claims():
    return {(claim.paper, claim.source, claim.item): claim for claim in papers.claims()}


def test_no_verdict_has_changed(claims):
    """If a change is right, edit its line in verdicts.csv and say why in the commit."""
    with RECORD.open(encoding="utf-8", newline="") as file:
        recorded = {tuple(row) for row in list(csv.reader(file))[1:]}
    assert {(*key, claim.printed, claim.verdict) for key, claim in claims.items()} == recorded


def test_every_computed_cell_has_a_claim(claims):
    cells = Counter((paper, source) for paper, source, _ in claims)
    assert [cells["borisov", f"Table {i}"] for i in (1, 2, 3)] == [60, 60, 30]
    assert [cells["jones", f"Table {i}"] for i in (2, 3, 4, 6, 7)] == [29, 18, 20, 13, 27]


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_every_listed_number_and_equation_has_a_claim(claims, paper):
    for name in ("text", "equations"):
        for key, printed in _printed.listed(paper, name).items():
            assert claims[paper, *key].printed == printed


def test_every_difference_is_explained_or_owned(claims):
    assert all(claim.note for claim in claims.values() if claim.verdict != "matches")


@pytest.mark.parametrize(
    "key, computed, verdict",
    [
        (("borisov", "Table 1", "N, age 1"), 89353.5, "rounding"),
        (("borisov", "Table 2", "N, age 1"), 89311.2, "rounding"),
        (("borisov", "Table 3", "N, age 1"), 86986.4, "rounding"),
        (("borisov", "Table 1", "E, age 1"), 38386.7, "misprint"),
        (("rikhter", "Results", "fishery weighted, mean of 1970 to 1976"), 1.4, "not reproduced"),
        (("yamanaka", "Sohachigarei", "sigma_q"), 1.2, "not reproduced"),
        (("yamanaka", "Table 2", "N, period 4"), 8.5, "misprint"),
        (("jones", "Table 7", "N, age 3"), 314.3, "rounding"),
        (("jones", "Table 7", "N, total"), 503.7, "rounding"),
    ],
)
def test_headline_numbers_against_a_separate_recomputation(claims, key, computed, verdict):
    assert (round(claims[key].computed, 1), claims[key].verdict) == (computed, verdict)


def test_a_printed_result_never_feeds_a_computed_one(claims, monkeypatch):
    read = _printed.read

    def tampered(paper, name):
        table = read(paper, name)
        if name == "table1":
            table.loc[4, "N"] = "9000"
        return table

    monkeypatch.setattr(_printed, "read", tampered)
    after = {("borisov", claim.source, claim.item): claim for claim in borisov.claims()}
    assert after["borisov", "Table 1", "N, age 5"].verdict == "not reproduced"
    assert all(claim.computed == claims[key].computed for key, claim in after.items())


@pytest.mark.parametrize(
    "paper, numbers",
    [("borisov", (1, 2, 3)), ("jones", (2, 3, 4, 6, 7)), ("rikhter", (1, 2)), ("yamanaka", (2,))],
)
def test_the_tables_hold_what_the_paper_prints(shared, paper, numbers):
    lines = (shared / "papers" / f"{paper}.txt").read_text().replace(",", "").splitlines()
    rows = [line.replace("<sup>x</sup>", "").split() for line in lines]

    def in_some_line(cells):
        return any(all(cell in rest for cell in cells) for rest in map(iter, rows))

    for number in numbers:
        table = _printed.read(paper, f"table{number}").iloc[:, 1:]
        sideways = paper == "jones" and number in (3, 4, 7)
        for cells in (table.T if sideways else table).to_numpy():
            assert in_some_line([cell for cell in cells if cell]), (number, cells)


def test_tretyaks_table_holds_what_the_paper_prints(shared):
    text = (shared / "papers" / "tretyak.txt").read_text().split("natural moftality")[1]
    blocks = [re.findall(r"\t0[.,]+ ?(\d{3})", block) for block in text.split("\nyears\t")[1:]]
    scanned = np.hstack([np.reshape(block, (14, -1)) for block in blocks]).T.astype(int)
    assert np.array_equal(np.round(1000 * tretyak.table().to_numpy()), scanned)


def test_tretyaks_cells_are_fitted_or_named(claims):
    cells = [
        c
        for c in claims.values()
        if c.paper == "tretyak" and c.item.startswith("age ") and c.source == "Table"
    ]
    assert Counter(c.verdict for c in cells) == {
        "fitted": 574,
        "no data": 99,
        "misprint": 1,
        "not reproduced": 2,
    }
    assert all(abs(c.computed - float(c.printed)) <= 0.001 for c in cells if c.verdict == "fitted")


def test_tables_load_as_numbers_and_unknown_names_are_refused():
    assert jones.table(7).loc["total", "N"] == 507
    with pytest.raises(yc.InputError, match="Choose from: 1, 2, 3"):
        borisov.table(4)
    with pytest.raises(yc.InputError, match="no paper 'pope'"):
        papers.claims("pope")


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_the_readme_shows_the_current_counts(claims, paper):
    counts = Counter(claim.verdict for claim in claims.values() if claim.paper == paper)
    cells = [counts.total(), counts["misprint"] + counts["not reproduced"], counts["no data"]]
    readme = (RECORD.parents[2] / "README.md").read_text(encoding="utf-8")
    (row,) = re.findall(rf"^\| {paper.title()} \|.*", readme, re.M)
    assert row.endswith(f"| {' | '.join(map(str, cells))} |")
