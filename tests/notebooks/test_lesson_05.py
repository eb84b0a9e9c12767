"""What lesson 5 says is true across its sliders and year classes, and of the real cod."""

import re
from itertools import product
from math import exp, log
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.integrate import quad
from sympy.parsing.sympy_parser import implicit_multiplication, standard_transformations

import lessons
import yearclass as yc
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("05")).replace("−", "-").replace("**", "")
GROWTH = [(0, 3), (-1, 3), (0.5, 3), (0, 2.7), (0, 3.3)]  # t0, and the power of length in weight
AGES = np.arange(3, 16)
curve_of = yc.TretyakCurve.from_life_history
NUMBER = r"\d+(?:[.,]\d+)*%?"


def says(*texts):
    """The numbers in each text stand in the prose, one after another, whatever the words."""
    numbers = f" {' '.join(re.findall(NUMBER, PROSE))} "
    lessons.says(numbers, *(f" {' '.join(re.findall(NUMBER, text))} " for text in texts))


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("05").variables)


def stops(explorer, control):
    return np.array(lessons.stops("05", explorer, control))


def calculator(t_s, t_e, recruits, t_r):
    """Eqs. 11 and A to C, typed from the page."""
    T = t_e + 1
    k1 = (T - t_s) ** 2 / t_s**3

    def areas(t):
        D = (T**2 - t**2) / 2
        return (D - T * t * log(T / t)) / t_s, k1 * (T * (T - t) * (1 + log(T / (T - t))) - D)

    def parts(t):
        return a1 / t_s * (T * log(T / t) - (T - t)), a1 * k1 * (T * log(T / (T - t)) - t)

    a1 = log(recruits / 0.9) / sum(areas(t_r))
    return SimpleNamespace(
        k1=k1, a1=a1, areas=areas, parts=parts, S=lambda t: sum(areas(t)), M=lambda t: sum(parts(t))
    )


@pytest.mark.parametrize("life", [(9.7, 28.4, 9e8, 3), (3, 15, 1e10, 1), (12, 14, 500, 2)])
def test_the_recipe_leaves_nine_tenths_of_a_fish_and_is_the_packages_curve(life):
    t_s, t_e, recruits, t_r = life
    hand, curve = calculator(*life), curve_of(t_s, t_e, recruits, t_r=t_r)
    assert_allclose(recruits * exp(-quad(hand.M, t_r, t_e + 1)[0]), 0.9, rtol=1e-6)
    for age in range(t_r, 14):
        assert_allclose(hand.parts(age), [curve.M1(age), curve.M2(age)])
        assert_allclose(hand.a1 * (hand.S(age) - hand.S(age + 1)), quad(hand.M, age, age + 1)[0])


def weigh(age, t_e, t0, power):
    """For the growth that reaches the record length at t_e."""
    return 9 * (2.2 * (1 - np.exp(-1.462 * (age - t0) / (t_e - t0)))) ** power


def test_the_cases_worked_by_hand(page):
    cod, herring = calculator(9.7, 28.4, 9e8, 3), calculator(3, 15, 1e10, 1)
    young, left, S = log(29.4 / 3), log(29.4 / 26.4), cod.S
    late = calculator(6.5, 22.56, 9e7, 3)
    says(
        f"{-log(1 - 169 / 220):.3f}",
        f"0.0515 = {1.462 / 0.0515:.1f}",
        f"9.7^3 = {cod.k1:.5f}",
        f"/2 = {(29.4**2 - 9) / 2:.2f}",
        f"{young:.5f}",
        f"{left:.5f}",
        f"427.68 - {29.4 * 3 * young:.2f}",
        f"({29.4 * 26.4 * (1 + left):.2f} - 427.68) = {S(3):.2f}",
        f"{log(1e9):.3f}/{S(3):.2f} = {cod.a1:.5f}",
        f"({29.4 * log(29.4 / 10.5):.3f} - 18.9) = {cod.parts(10.5)[0]:.4f}",
        f"({29.4 * log(29.4 / 18.9):.3f} - 10.5) = {cod.parts(10.5)[1]:.4f}",
        f"{cod.M(10.5):.3f}",
        f"{S(10):.2f} = {exp(-cod.a1 * (S(3) - S(10))):.2f}",
        f"0.2 x 7 = {exp(-1.4):.2f}",
        f"3^3 = {herring.k1:.4f}",
        "{:.2f} + {:.2f} = {:.2f}".format(*herring.areas(1), herring.S(1)),
        f"{log(1e10 / 0.9):.3f}/828.83 = {herring.a1:.6f}",
        "M_1 = {:.3f}, M_2 = {:.3f}".format(*herring.parts(3)),
        f"{herring.S(3):.2f}",
        f"{1.462 / 0.0648:.2f}",
        f"{late.k1:.4f}",
        f"{late.S(3):.2f}",
        f"{late.a1:.5f}",
        "M_1 = {:.3f}, M_2 = {:.3f}".format(*late.parts(12.5)),
        f"{page.table[12][1997]}",
        f"{calculator(9.7, 28.4, 9e9, 3).a1 / cod.a1 - 1:.0%}",
    )
    assert round(cod.M(10.5), 3) == page.table[10][1960]
    assert np.abs(page.every(AGES + 0.5) - page.means).max() < 0.002  # step 6's middle of the year
    assert (page.ours > page.diagonal).all()
    assert_allclose(page.curves[1950].mean_at_age(AGES), page.diagonal, atol=0.0005)
    for born in (1950, 1953):
        *first, last = (page.table.loc[born + age, age] for age in range(3, 7))
        total = sum(first) + last
        says(f"{', '.join(map(str, first))} and {last}", f"e^{{{total:.3f}}}", f"{exp(total):.2f}")
    says(f"{page.more_recruits[1950]:.0f}%")


@pytest.mark.parametrize(
    "name, settings, shown, said",
    [
        ("vary_life", {}, ["0.272"], ["0.27"]),
        ("vary_life", {"t_s": 7}, ["0.186"], ["0.19"]),
        ("vary_life", {"t_e": 24.4}, ["0.408"], ["0.41"]),
        ("vary_life", {"t_s": 7, "t_e": 24.4}, ["0.288"], []),
        ("break_height", {"unit": 1e3}, ["0.182", "33%"], []),
        ("break_height", {"survivors": 0.01}, ["22%"], ["22%"]),
        ("pick_year_class", {"born": 1958}, ["5", "1963"], ["1958"]),
        ("vary_growth", {}, ["1.6"], ["0.052"]),
        ("vary_growth", {"K": 0.064}, ["1.0"], ["0.064"]),
        ("vary_growth", {"K": 0.064, "t_s": 6.4}, ["2.2"], ["6.4"]),
        ("advise", {"born": 1985}, ["0.23", "0.13"], ["0.23 0.40"]),
        ("advise", {"born": 1985, "half_caught": 8}, ["0.40", "0.18"], ["0.13 0.18"]),
    ],
)
def test_what_happens(page, name, settings, shown, said):
    assert all(value in stops(name, control) for control, value in settings.items())
    start = lessons.run("05").explorers[name].values
    assert set(shown) <= set(re.findall(NUMBER, getattr(page, name)(**{**start, **settings}).note))
    says(*said)


def test_the_site_can_hold_every_combination():
    for name, explorer in lessons.run("05").explorers.items():
        assert np.prod([len(stops(name, control)) for control in explorer.values]) < 600


def test_later_maturity_and_a_shorter_life_raise_M_at_every_setting():
    ranges = stops("vary_life", "t_s"), stops("vary_life", "t_e"), [9e7, 9e8, 9e9]
    mean = curve_of(*np.meshgrid(*ranges, indexing="ij")).mean_between(3, 16)
    assert (np.diff(mean, axis=0) > 0).all() and (np.diff(mean, axis=1) < 0).all()


def test_the_greatest_age_is_what_parts_1981_from_1985(page):
    one, other = page.curves[1981], page.curves[1985]
    low, high = page.printed.loc[[1981, 1985], 15]
    says(str(low), str(high))
    assert round(one.t_e - other.t_e) == 6
    assert curve_of(one.t_s, other.t_e, one.recruits).mean_at_age(15) > 0.9 * high


def test_the_answer_in_his_table(page):
    says(f"{np.nanmean(page.printed.loc[:, 5:10]):.2f}")
    assert round(page.more_recruits.max() / 100) == 1
    assert page.table.loc[:1965, 3].mean() > 1.4 * page.table.loc[1966:, 3].mean()


@pytest.mark.parametrize("t0, power", GROWTH)
def test_faster_growth_lowers_the_peak_whatever_growth_is_assumed(t0, power):
    def peak(K, t_s):
        curve = curve_of(t_s, t0 + 1.462 / K, 9e8)
        t = np.linspace(3, curve.t_e, 200)
        return (weigh(t, curve.t_e, t0, power) * curve.survival(t)).max()

    assert 0.58 < peak(0.064, 8.2) / peak(0.052, 8.2) < 0.72
    assert peak(0.064, 6.4) > peak(0.052, 8.2)


def test_what_is_said_of_his_figures(page):
    def late_over_early(values):
        return values[page.late].mean(axis=0) / values[page.early].mean(axis=0)

    every = page.every
    assert round(every.t_s[:5].mean() - every.t_s[34:44].mean()) == 3
    assert round(every.t_s[page.late].mean()) == 7 and abs(every.t_e[page.late].mean() - 24.4) < 0.3
    says(f"{late_over_early(every.mean_between(3, 16)) - 1:.0%}")
    assert np.array_equal(late_over_early(page.means) > 1, AGES >= 9)
    assert (late_over_early(page.outer) < 1).all() and (late_over_early(page.inner) > 1).all()
    assert round(late_over_early(every.recruits), 1) in (0.4, 0.5)
    for t0, power in GROWTH:
        weights = weigh(page.to_20, every.t_e[:, None], t0, power)
        his, usual = weights * every.survival(page.to_20), weights * np.exp(0.6 - 0.2 * page.to_20)
        assert (his - usual)[page.early].mean(axis=0)[1:].max() < 0
        assert (late_over_early(his * every.recruits[:, None]) < 1).all()
    assert np.ptp(pd.DataFrame(page.unseen).to_numpy(), axis=0).max() < 0.0015


@pytest.mark.parametrize(
    "half_F_age, growth, oldest",
    [(5, (0, 3), 100), (5, (0, 3), 22), (3, (-1, 3), 60), (8, (0.5, 2.7), 30)],
)
def test_his_curve_raises_every_target_and_its_old_arm_does_that(page, half_F_age, growth, oldest):
    age, targets = np.arange(3, oldest + 1), []
    for curve in page.curves.values():
        gear, weight = 1 / (1 + 3.0 ** (half_F_age - age)), weigh(age + 0.5, curve.t_e, *growth)
        M = curve.mean_at_age(np.minimum(age, curve.t_e))
        rates = M, np.where(age <= 10, M, 0.2), 0.2
        targets.append([yc.per_recruit(0, rate, gear, weight).F01 for rate in rates])
    his, no_old_arm, usual = np.transpose(targets)
    assert (his > usual).all() and abs(np.median(no_old_arm / usual) - 1) < 0.02
    if oldest == 100:
        assert 1.42 < np.median(his / usual) < 1.5
        assert_allclose(page.one_recruit(0, curve, 0.2).F01, usual[-1], rtol=0.002)


@pytest.mark.parametrize(
    "row, oldest, plus_group", [(0, 60, False), (1, 15, True), (2, 13, True), (3, 15, False)]
)
def test_the_rise_in_the_target_hangs_on_how_the_sum_ends(page, row, oldest, plus_group):
    """A plus group is written out here as 200 more years with the same weight and M."""
    age, F = (
        np.minimum(np.arange(3, 200 if plus_group else oldest + 1), oldest),
        np.arange(600) / 1e3,
    )

    def target(M, curve, half_F_age=5):
        fishing = F[:, None] / (1 + 3.0 ** (half_F_age - age))
        Z = fishing + M
        caught = np.exp(Z - Z.cumsum(axis=1)) * fishing / Z * -np.expm1(-Z)
        slope = np.gradient(caught @ weigh(age + 0.5, curve.t_e, 0, 3), F, edge_order=2)
        last = np.argmin(slope)
        return np.interp(-slope[0] / 10, -slope[:last], F[:last])

    targets = []
    for curve in page.curves.values():
        M = curve.mean_at_age(np.minimum(age, curve.t_e))
        targets.append([target(rate, curve) for rate in (M, np.where(age <= 10, M, 0.2), 0.2)])
    his, no_old_arm, usual = np.transpose(targets)
    rise = f"{np.median(his / usual) - 1:.0%}"
    shown = [f"{np.median(his):.2f}", f"{np.median(usual):.2f}", rise, sum(his > usual)]
    assert list(list(page.endings.values())[row].values()) == shown
    says(rise)
    assert abs(np.median(no_old_arm / usual) - 1) < 0.01

    late, ending = page.curves[1985], {"oldest": oldest, "plus_group": plus_group}
    narrow, wide = (
        np.subtract(*(page.one_recruit(0, late, M, half, **ending).F01 for M in (None, 0.2)))
        for half in (5, 8)
    )
    assert wide > narrow > 0


def test_the_giants(page):
    assert 80 < np.median(weigh(60, page.every.t_e, 0, 3)) < 90
    says(f"{9 * 1.69**3:.0f}")


def test_late_maturity_is_why_his_young_cod_die_fast_until_1965(page):
    every, then = page.every, page.born + 3 <= 1965
    t_s, t_e, recruits = every.t_s[then], every.t_e[then], every.recruits[then]
    later = every.mean_at_age(3)[~then].mean()
    assert curve_of(every.t_s[~then].mean(), t_e, recruits).mean_at_age(3).mean() < later
    others = curve_of(t_s, every.t_e[~then].mean(), every.recruits[~then].mean())
    assert others.mean_at_age(3).mean() > 1.4 * later


def test_the_gear_slider_is_the_age_at_half_the_full_F(page):
    found = page.one_recruit(0.4, page.cod, 0.2, half_caught=6)._biology.selectivity
    assert found[6 - 3] == 0.5


def test_all_the_rules_fall_in_youth_and_chen_and_watanabes_can_rise(page):
    for K, t0 in product((0.05, 0.1, 0.15), (0, -1, 0.5)):
        grams = 9000 * (2.2 * (1 - np.exp(-K * (AGES - t0)))) ** 3
        rules = yc.estimate_M(K=K, L_inf=220, t0=t0, ages=AGES, weight=grams).M
        by_age = [M for M in rules.values() if np.ndim(M)]
        assert len(by_age) == 4 and all(M[0] > M[7] for M in by_age)
    for t0, rises in [(0, False), (-2, True)]:
        M = yc.estimate_M(K=0.15, t0=t0, ages=np.arange(3, 26)).M["Chen-Watanabe"]
        assert (np.diff(M) > 0).any() == rises


def display(tag):
    (latex,) = (x for x in re.findall(r"\$\$(.*?)\$\$", PROSE) if rf"\tag{{{tag}}}" in x)
    return latex.partition(r"\tag")[0]


def value(formula):
    """Of LaTeX, or of an equation in the data files, at one arbitrary point."""
    for old, new in [
        (r"\\(?:begin|end)\{aligned\}|\\left|\\right|\\[,\\]|&|\{\}", " "),
        (r"[.,]\s*$", ""),
        (r"\\Delta t", " dt "),
        (r"\\ln ?(t_[a-z]|t|T)", r" log(\1)"),
        (r"\\ln|\\exp|\\sqrt", lambda found: " " + found[0][1:].replace("ln", "log")),
        (r"N\(T\)", " N_end "),
        (r"N\(t_([re])\)", r" N_\1 "),
        (r"\\bar\\mu", "mu"),
        (r"L_\\infty", "L_inf"),
        (r"\bL\b", "L_e"),
        (r"_(\d)", r"\1"),
        (r"\be\^", " exp"),
        (r"\\frac", " frac"),
        (r"\}\{", ", "),
        (r"\\?[{[]", "("),
        (r"\\?[]}]", ")"),
        (r"\^", "**"),
    ]:
        formula = re.sub(old, new, formula)
    names = (
        "t dt t_r t_s t_c t0 a1 a2 a6 a7 b b1 c1 c2 k k1 k_s f f1 f2 f3 A B mu N_end N_r N_e L_e"
    )
    point = dict(zip(names.split(), np.random.default_rng(0).uniform(1, 2, 28), strict=True))
    point |= {"t_e": 5.3, "T": 6.3, "K": point["k"], "L_inf": 2.2}
    known = {name: sp.Float(x) for name, x in point.items()} | {"frac": sp.Function("frac")}
    rules = (*standard_transformations, implicit_multiplication)
    parsed = sp.parse_expr(formula, known, rules)
    return float(parsed.replace(known["frac"], lambda above, below: above / below))


def test_the_typeset_equations_are_those_that_the_claims_check():
    printed, corrected = (
        pd.read_csv(lessons.ROOT / f"data/tretyak/{name}.csv", index_col=0)[column].dropna()
        for name, column in [("equations", "printed"), ("corrections", "correction")]
    )
    # Eqs. 2, 15, 16, 19 and 26 hold operators, for which the data files have mere names.
    for source in printed.index.drop([f"Eq. {n}" for n in (2, 15, 16, 19, 26)]):
        tag = source.removeprefix("Eq. ").replace("After eq. 36", "G")
        forms = {tag: printed[source]}
        if source in corrected:
            forms = {f"{tag}, as printed": printed[source], f"{tag}, corrected": corrected[source]}
        for tag, equation in forms.items():
            ours, his = (value(x.partition("=")[2]) for x in (display(tag), equation))
            assert_allclose(ours, his, rtol=1e-12, err_msg=tag)


def test_his_route_worked_for_the_cod_of_1950(page):
    hand, cod = calculator(9.7, 28.4, 9e8, 3), page.cod
    last_year = quad(hand.M, 28.4, 29.4)[0]
    lost_its_a1 = (28.4 * log(28.4) - 29.4 * log(29.4) + 1) * 29.4 / 9.7
    f1 = (26.4 * cod.b - log(1e9)) / hand.a1  # eq. 30
    says(f"{last_year:.2f}", f"{last_year + (1 - hand.a1) * lost_its_a1:.2f}", f"{f1:.2f}")
    says(f"{hand.a1:.4f}")
    for age, row in page.tries.items():
        *_, a1, b, at_birth = row.values()
        curve = yc.TretyakCurve(9.7, 28.4, a1, b)
        assert_allclose(9e8 * exp(-quad(curve, 3, 29.4)[0]), 0.9, rtol=1e-6)
        t = np.linspace(8, 12, 401)
        assert_allclose(t[np.argmax(weigh(t, 28.4, 0, 3) * curve.survival(t))], age, atol=0.011)
        assert (at_birth > 0) == (age < 10.25)


def test_the_trend_in_maturity_and_its_two_tuned_details(page):
    text = pd.read_csv(lessons.ROOT / "data/tretyak/text.csv", index_col="item")["printed"]
    w, A, B = (text[[f"{name}{i}" for i in range(1, 7)]].to_numpy() for name in "wAB")
    for row in (w, A, B):
        lessons.says(PROSE, " | ".join(f"{x:.3f}" for x in row))
    says(" ".join(f"{x:.1f}" for x in 2 * np.pi / w), f"{text['a4'] + text['a5']:.3f}")
    assert np.argmax(np.hypot(A, B)) == 1
    G = page.born[:-1]
    for a6, first in [(page.a6, 1938), (page.a6, 1946), (0.145, 1938)]:
        angles = np.outer(G - first + 1, w)
        lines = 6.4 + 3.254 / (1 + np.exp(a6 * G - 286.296))
        lines += 0.004 + np.sin(angles) @ A + np.cos(angles) @ B
        says(f"{np.sqrt(np.mean((lines - page.every.t_s[:-1]) ** 2)):.2f}")
    says(f"{page.a6:.5f}", f"{286.296 / 0.145:.0f} {286.296 / page.a6:.0f}")


def test_the_corners_of_the_table_and_the_range_of_the_recruits(page):
    born = np.subtract.outer(page.table.index.to_numpy(), AGES)
    says(str(np.sum(born < 1946)), str(np.sum(born > 1991)))
    says(*(f"{round(x / 1e6, -1):,.0f}" for x in page.curves[1950].interval("recruits")))


def test_the_four_rules_as_stated_are_those_that_are_drawn(page):
    K, L = page.cod_K, 220 * (1 - np.exp(-page.cod_K * (AGES + 0.5)))
    w = 9000 * (L / 100) ** 3
    stated = {
        "Lorenzen": 3 * w**-0.288,
        "Gislason": 1.73 * K * 220**1.44 * L**-1.61,
        "Charnov": K * (L / 220) ** -1.5,
        "Chen-Watanabe": K * 220 / L,
    }
    for name, M in stated.items():
        assert_allclose(M, page.rules.M[name], rtol=0.002)
        says(f"{M[7]:.2f}")
    says(f"{L[7]:.0f}", f"{round(w[7], -2):,.0f}", "3 0.288", "1.73 1.44 1.61")
    spread = np.max([*stated.values()], axis=0) / np.min([*stated.values()], axis=0)
    assert set(spread.round()) == {2}


def test_the_errata_are_those_of_the_claims(page):
    repaired = [claim for claim in page.claims if "=" in claim.printed and claim.note]
    wrong = [claim.source[4:] for claim in repaired if claim.verdict == "misprint"]
    says(", ".join(wrong[:8]))
    read = [claim.source for claim in repaired if claim.verdict == "matches"]
    assert len(wrong) == 9 and read == ["Eq. 12", "Eq. 15", "Eq. 31"]
    near = sum((np.abs(curve.residuals) <= 0.001).sum() for curve in page.curves.values())
    says(f"{page.printed.count().sum()}", f"{near}")


def test_the_real_cod(stock_server, shared, page):
    """Lesson 11 runs the assessment, and its tests check what this lesson quotes of that."""
    stock = yc.fetch_stock("northeast-arctic-cod")
    M, weight = (
        pd.read_csv(shared / f"stocks/nea-cod/{name}.csv", index_col=0)
        for name in ("natmort", "wcatch")
    )
    says(f"{page.table[3][1995]:.2f}", f"{M['3'][1995]:.2f}")
    says(f"{page.table[3].loc[1949:1965].mean():.2f}", f"{M['3'].loc[1949:1965].mean():.2f}")
    assert (M["3"].loc[1949:2000] > 0.21).mean() > 0.5
    assert M.min().min() == 0.2 and list(M.columns[M.max() > 0.2]) == ["3", "4", "5", "6"]
    tonnes = (stock.catch.loc[1949:2000] * weight.loc[1949:2000].to_numpy()).sum(axis="columns")
    says(f"{tonnes.mean() // 1e5 * 1e5:,.0f}")


def test_a_coarse_search_would_hide_the_recruits():
    coarse = yc.TretyakCurve.from_scan(9.7, 28.4, 9e8, K=0.0515)
    found = yc.TretyakCurve.fit(AGES, coarse.mean_at_age(AGES).round(3)).recruits
    assert abs(found / 9e8 - 1) > 0.4


class TestTheRules(LessonRules):
    prefix = "05"
    answers = [0.18, 65, 5, 2.88, 0.37]
