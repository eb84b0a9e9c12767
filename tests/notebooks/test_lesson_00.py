"""The primer's numbers, its rules across both sliders, and its reference tables."""

import io
import re
from math import exp
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import lessons
import yearclass as yc
from lesson_rules import LessonRules

CELLS = lessons.read(lessons.ROOT / "notebooks/00_start_here.ipynb").cells
PROSE = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("00").variables)


def has(form, *values, text=PROSE):
    """Each value, in this format, is one of the text's numbers."""
    assert not {format(x, form) for x in values} - set(re.findall(r"\d+(?:[,.]\d+)*", text))


def live_a_year(F, M):
    """The fractions alive and caught, without the catch equation."""
    year = solve_ivp(
        lambda t, y: [-(F + M) * y[0], F * y[0]], (0, 1), [1, 0], rtol=1e-9, atol=1e-12
    )
    return year.y[:, -1]


def test_the_worked_year(page):
    alive, caught = live_a_year(0.5, 0.2)
    assert page.fraction_caught(0.5, 0.2) == pytest.approx(caught)
    assert pytest.approx(alive, rel=1e-3) == (1 - 0.7 / 365) ** 365
    has(".3f", alive, caught)
    has(".0f", 1000 * caught, 1000 * live_a_year(1, 0.2)[1])


@pytest.mark.parametrize("F, M", [(0.5, 0.2), (1, 0.2), (0.1, 1), (2, 0.05)])
def test_each_fate_is_rounded_on_its_own(page, F, M):
    alive, caught = 1000 * live_a_year(F, M)
    fates = np.round([alive, caught, 1000 - alive - caught])
    has(",.0f", *fates, fates.sum(), text=page.one_year(F, M).note)


def test_the_table_has_the_explorers_natural_deaths(page):
    has(".0f", page.table["E"][1], text=page.one_year(0.5, 0.2).note)
    has(",.0f", page.table["N"][1])


def drawing(name):
    """A drawing's elements by their ids, and its words."""
    root = ElementTree.parse(lessons.ROOT / "notebooks" / name).getroot()
    return {part.get("id"): part for part in root.iter()}, " ".join(root.itertext())


def test_the_hundred_fish_are_shared_out_by_the_catch_equation():
    parts, words = drawing("fates.svg")

    def fish_in(name):
        return 1 if name == "fish" else sum(fish_in(use.get("href")[1:]) for use in parts[name])

    F, M = (float(re.search(rf": {rate} = ([\d.]+)", words)[1]) for rate in "FM")
    alive, caught = live_a_year(F, M)
    survive, landed, natural = (round(100 * x) for x in (alive, caught, 1 - alive - caught))
    drawn = [fish_in(name) for name in ("start", "survive", "caught", "natural")]
    assert drawn == [100, survive, landed, natural] and survive + landed + natural == 100
    has("g", *drawn, 100 - survive, F + M, text=words)
    has("d", *drawn)


def test_the_rules_hold_at_every_stop(page):
    controls = lessons.run("00").explorers["one_year"]._controls
    F, M = np.meshgrid(controls["F"]._stops(), controls["M"]._stops())
    caught = page.fraction_caught(F, M)
    assert (page.fraction_caught(2 * F, M) < 2 * caught).all()
    assert (np.diff(caught, axis=0) < 0).all() and (np.diff(caught, axis=1) > 0).all()


def test_the_year_class_is_rebuilt_as_the_page_describes(page):
    catches = [int(text.text) for text in drawing("year_class.svg")[0]["ours"]]

    def step_back(survivors, catch):
        F = brentq(lambda F: survivors * exp(F + 0.2) * page.fraction_caught(F, 0.2) - catch, 0, 5)
        return survivors * exp(F + 0.2)

    for guess in (0.25, 0.5, 1):
        last = catches[2] / page.fraction_caught(guess, 0.2)
        middle = step_back(last, catches[1])
        expected = [step_back(middle, catches[0]), middle, last]
        assert page.rebuilt[f"terminal F = {guess}"].tolist() == pytest.approx(expected)
    first, middle, last = page.rebuilt.max(axis=1) / page.rebuilt.min(axis=1)
    assert first < middle < last
    has(".1f", first, last)


def test_the_step_back_by_trial():
    alive, caught = live_a_year(0.5, 0.2)
    assert 245 < 498 * alive < 250 and 498 * alive == pytest.approx(89 / caught, abs=0.5)
    has(".0f", 498, 498 * caught)


def test_the_exercises_come_before_the_reference_tables():
    assert PROSE.index("## Exercises") < PROSE.index("## Taking") < PROSE.index("## Notation")


def test_the_plain_figure_shows_the_table_and_can_be_saved(page):
    heights = [bar.get_height() for bar in page.axes.patches]
    assert heights == page.table["N"].tolist() == pytest.approx([1000, 500, 250], rel=0.011)
    page.figure.savefig(saved := io.BytesIO(), format="pdf")
    assert saved.getvalue().startswith(b"%PDF")
    assert isinstance(page.one_year(0.5, 0.2).figure(), Figure)


def test_the_method_of_each_lesson_gives_a_data_frame():
    stock = yc.simulate_stock([0.3, 0.5, 0.4, 0.6, 0.5, 0.4], [0.5, 1, 1, 1], 0.2)
    results = [
        yc.weighted_z([900, 100], [450, 25]),
        yc.z_on_effort([0.5, 0.72, 0.9], [3, 5, 7]),
        yc.correct_apparent_z([0.6, 0.7], 0.2, 0.5),
        yc.centrifugal([360, 179, 89], 0.18, 1),
        yc.TretyakCurve.from_life_history(9.7, 28.4, 9e8),
        stock,
        yc.vpa_matrix(stock.catch, 0.2, 0.4),
        yc.tuned_vpa(stock.catch, 0.2, {"trawl": stock.survey}, plus_group=False),
    ]
    for result in results:
        assert type(result.to_frame()) is pd.DataFrame and len(result.to_frame())


def test_every_lesson_has_a_link_and_a_row():
    for number, path in enumerate(lessons.NOTEBOOKS[1:], 1):
        assert re.search(rf"^\| \[{number} .*\]\({path.name}\) \|", PROSE, re.M), path.name


def test_the_glossary_has_the_terms_of_the_later_lessons():
    terms = " ".join(re.findall(r"^\| ([^|]+) \|", PROSE.partition("## Glossary")[2], re.M))
    needed = (
        "availability, bias, bootstrap, catchability, coverage, index, Mohn's rho, MSY, "
        "per recruit, plus group, reference point, residual, retrospective, RMSE, selectivity, "
        "SSB, tuning"
    )
    assert [term for term in needed.split(", ") if term not in terms] == []


class TestTheRules(LessonRules):
    prefix = "00"
    answers = [407, 5055, 81, 1800]
