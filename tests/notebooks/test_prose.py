"""What the lessons tell a reader to try gives what they say it gives."""

import re

import pytest

import lessons

TRIES = [
    ("01", "choose_ages", {"oldest": 5}, r"Z = 0\.79; weighted Z = 0\.54"),
    ("01", "choose_ages", {"youngest": 4}, r"Z = 1\.73; weighted Z = 1\.15"),
    ("01", "survey_again", {"trend": 0.2}, r"is 0\.57.*unweighted 0\.89, weighted 0\.60"),
    ("01", "survey_again", {"half_caught": 3}, r"is 0\.60.* weighted 0\.39"),
    ("01", "survey_again", {"half_caught": 3, "youngest": 5}, r"is 0\.60.* weighted 0\.60"),
    ("02", "share_the_deaths", {"M": 0.6, "Z": 0.56}, "No result.*Lower M"),
    ("02", "plan_a_study", {}, "about 3,900 years"),
    ("02", "drift_inshore", {}, r"M = 0\.19, with a standard error of 0\.09"),
    (
        "02",
        "drift_inshore",
        {"drift": 0.3},
        r"M = -0\.11, with a standard error of 0\.09.*negative",
    ),
    ("03", "count_whiting", {"M": 0.4}, r"\+28% on"),
    ("03", "count_whiting", {"F_terminal": 5}, r"age 3 is 0\.627"),
    ("03", "count_whiting", {"F_terminal": 0.5}, r"age 3 is 0\.626"),
    ("03", "count_whiting", {"F_terminal": 0.05}, r"age 3 is 0\.484"),
    ("03", "try_jones", {"F_full": 0.3}, r"worst error is -0\.\d%"),
    ("03", "try_jones", {"F_full": 3, "width": 0.5}, r"worst error is -[23]\d\.\d%"),
    ("04", "vary_n", {"factor": 1.1}, r"\+3[1-5]% on"),
    ("04", "vary_n", {"age": 7, "change": 0.1}, r"89,353, \+0% on"),
    ("04", "vary_n", {"age": 1, "change": 0.1}, r"\+21% on"),
    ("04", "against_vpa", {"F_terminal": 0.03}, r"\+11% on"),
    ("04", "against_vpa", {"F_terminal": 3}, r"-4% on"),
    ("04", "against_vpa", {"factor": 1.2}, r"\+45% on"),
    ("04", "two_splits", {"n": 0.75, "m": 0.1}, r"0\.034 of.*0\.055"),
    ("04", "vary_start", {"error": -5}, "catch at age 8 exceeds what the year class can give"),
    ("04", "vary_start", {"error": 10}, r"\+44% on"),
    ("05", "pick_year_class", {"born": 1958}, "off the curve: age 5 in 1963"),
    ("05", "vary_life", {"t_s": 7}, r"16 is 0\.186"),
    ("05", "vary_life", {"t_e": 23}, r"16 is 0\.[45]"),
    ("05", "vary_life", {"millions": 10_000}, r"16 is 0\.304"),
    ("05", "vary_life", {"t_s": 2.5}, "No result: t_s is outside t_r to t_e"),
    ("05", "vary_growth", {"K": 0.064}, r"with 0\.53 kg"),
    ("05", "vary_growth", {"L_inf": 165}, "No result.*No fish on this curve reaches 169"),
    ("05", "break_height", {"unit": 1e3}, "-33%"),
    ("05", "break_height", {"survivors": 0.01}, r"\+22%"),
    ("06", "thousand_cohorts", {"noise": 1, "F": 0.15}, "centrifugal 8, VPA 17"),
    ("06", "thousand_cohorts", {"noise": 3, "F": 0.15}, "centrifugal 28, VPA 17"),
    ("07", "my_choices", {"F_terminal": 0.1}, r"not tuned; its mean is 0\.1 "),
    ("07", "beside_vpa", {"paper": "Yamanaka"}, r"M as 0\.[12]\d per year \(95%"),
]


@pytest.mark.parametrize("lesson, name, settings, expected", TRIES)
def test_try_this(lesson, name, settings, expected):
    explorer = lessons.run(lesson).explorers[name]
    explorer.set(**settings)
    message = explorer.message
    explorer.reset()
    assert re.search(expected, message), message


def test_each_line_of_the_verdict_on_the_methods_is_backed_by_its_study():
    found = lessons.run("06").variables
    N, F, Z, M = (found[f"{name}_scores"] for name in "NFZM")
    best = {
        name: table["rmse"].unstack().idxmin(axis=1)
        for name, table in zip("NFZ", (N, F, Z), strict=True)
    }
    assert (best["N"]["standard"], best["N"]["2. badly aged old fish"]) == ("VPA", "VPA")
    assert best["N"]["2. and the deck stacked"] == "centrifugal"
    assert N["failed"]["standard", "centrifugal"] == pytest.approx(1 / 3, abs=0.04)
    assert N["failed"]["3. rising effort", "centrifugal"] > 0.5
    assert N["bias"].filter(like="season").abs().between(0.07, 0.085).all()
    assert found["check_scores"]["failed"].round(1).tolist() == [1, 0.3, 0]
    assert best["F"]["standard"] == "Jones"
    assert F["bias"]["availability up 5% a year"].round(2).abs().tolist() == [0.12, 0]
    assert best["Z"]["equal year classes"] == "Chapman-Robson"
    assert best["Z"]["unequal year classes"] == best["Z"]["rising effort"] == "weighted"
    assert (
        M["rmse"].iloc[0] < 0.05 < 0.14 < M["rmse"].iloc[[1, 2, 4]].min()
        and M["bias"].iloc[4] < -0.2
    )
    assert [table["total"].idxmax() for table in found["shares"].values()] == ["n", "n", "M", "t_e"]
