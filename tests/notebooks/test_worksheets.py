"""The worksheets say what they compute, and still run when a user fills them in."""

import re
from pathlib import Path

import numpy as np
import pytest

import lessons
import yearclass as yc

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
QUICK = ("draws = 1000", "draws = 50"), ("points=21", "points=3")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", lessons.WORKSHEETS, ids=lambda path: path.stem)
def test_links_lead_to_files_and_no_output_is_an_error(path):
    for cell in lessons.read(path).cells:
        for target in re.findall(r"\]\(([\w./]+\.\w+)\)", cell.source):
            assert (path.parent / target).exists(), target
        assert not any(x.get("name") == "stderr" for x in cell.get("outputs", ()))


def test_the_review_finds_its_two_planted_errors_and_accuses_no_other_cell():
    sheet = lessons.run("review").variables
    claims = sheet["review"].claims
    failures = {x.printed: x.verdict for x in claims if x.verdict not in ("matches", "rounding")}
    assert failures == {"41891": "misprint", "16567": "not reproduced", "0.2": "no data"}
    assert sum(x.verdict == "rounding" for x in claims) > 3
    assert "48191" in Path(sheet["page"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(5))
def test_the_trap_is_no_accident_of_the_seed(seed):
    sheet = lessons.run("sensitivity", *QUICK).variables
    tried = sheet["trap"].sample(50_000, seed)
    backward = tried.assign(result=sheet["all_draws_at_once"](*tried.T.to_numpy()[:3], oldest=4))
    failed, ranking = tried["result"].isna(), sheet["trap"].ranking(5000, seed)
    assert failed.mean() == pytest.approx(0.47, abs=0.01)
    assert backward["result"][failed].notna().mean() > 0.9
    assert 1.25 < tried["result"].median() / backward["result"].median() < 1.3
    assert ranking.idxmax().to_dict() == {"result": "n", "failure": "C4"}


def test_each_fact_gets_one_vote_in_the_pooled_M():
    sheet = lessons.run("sensitivity", *QUICK).variables
    means = [sheet["rules"][names].mean() for names in sheet["by_fact"].values()]
    assert sheet["pooled_M"].mean() == pytest.approx(sum(means) / 3, rel=0.005)
    inputs = sheet["inputs"] | {"M": sheet["pooled_M"]}
    assert sheet["study_of"](sheet["by_vpa"], inputs).sample(5)["result"].gt(0).all()


def test_M_is_the_level_at_the_fished_ages_whatever_its_shape(monkeypatch):
    sheet = lessons.run("sensitivity", *QUICK).variables
    given, vpa = [], yc.vpa
    monkeypatch.setattr(yc, "vpa", lambda C, M, F: given.append(M) or vpa(C, M, F))
    sheet["answer"](0.49, 0.1)
    level = sheet["by_vpa_with_a_U"](0.49, 0.1, 4)
    flat, shaped = given
    assert flat == 0.49 and np.ptp(shaped) > 0.5
    assert np.average(shaped, weights=sheet["navaga"]["C"]) == pytest.approx(0.49)
    assert sheet["by_vpa"](shaped * 0.49 / shaped.mean(), 0.1) < level / 2


@pytest.mark.parametrize(
    "answer, varied",
    [
        ("by_borisov", ["n"]),
        ("by_vpa_with_a_U", ["M", "F_terminal", "t_s"]),
        ("lambda M, t_s: np.exp(-M * t_s)", ["M", "t_s"]),
        ("lambda M, n: M / (M + n) + n / (M + n)", ["M", "n"]),
    ],
)
def test_another_function_needs_only_the_one_cell_changed(answer, varied):
    sheet = lessons.run("sensitivity", *QUICK, ("answer = by_vpa", f"answer = {answer}")).variables
    assert list(sheet["sample"])[:-1] == varied


@pytest.mark.parametrize("cv", [0.2, 0.7, 0.8, 2])
def test_a_wide_M_keeps_its_digits_its_picture_and_one_warning(cv, capsys):
    sheet = lessons.run("sensitivity", *QUICK).variables
    inputs = sheet["inputs"] | {"M": sheet["lognormal"](0.9, cv)}
    study = sheet["study_of"](sheet["by_vpa"], inputs)
    with sheet["each_warning_once"]():
        results = study.sample(600)["result"]
    with sheet["each_warning_once"]():
        study.one_at_a_time()
    assert capsys.readouterr().out.count("Warning: M at") == (cv > 0.2)

    ends = results.quantile([0.025, 0.5, 0.975])
    printed = [float(x.replace(",", "")) for x in sheet["in_figures"](ends)]
    assert printed == pytest.approx(ends.tolist(), rel=0.005)

    panel, sentence = sheet["histogram"](results, "N")
    (outline,) = panel.marks
    beyond = (~results.dropna().between(outline._x[0] / 1.000001, outline._x[-1] * 1.000001)).sum()
    assert int(re.search(r"\d+", sentence)[0]) == beyond < 60
    assert np.max(outline._ys) < 35


def test_close_numbers_are_told_apart():
    in_figures = lessons.run("sensitivity", *QUICK).variables["in_figures"]
    assert in_figures([2001.234, 2001.5, 2002.789]) == ["2,001.23", "2,001.5", "2,002.79"]
    assert in_figures([-0.0001234, 0, 55.04]) == ["-0.000123", "0", "55"]
    assert in_figures([2001, 2001]) == ["2,001", "2,001"]


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("0.4, cv=0.2", "0.4, cv=20", "cv is 20"),
        ("0.4, cv=0.2", "0.4, cv=-0.2", "cv is -0.2"),
        ("0.4, cv=0.2", "0.4", "cv is None"),
        ("0.4, cv=0.2", "'0.4', cv=0.2", "mean is '0.4'"),
        ("lognormal(0.4, cv=0.2)", "0.4", "range of M is 0.4"),
        ("lognormal(0.4, cv=0.2)", "stats.lognorm", "distribution of M"),
        ("(0.05, 0.1, 0.5)", "(0.05, 0.5)", "range of F_terminal"),
        ("(0.05, 0.1, 0.5)", "'0.05 to 0.5'", "range of F_terminal"),
        ('"M": logn', '"m": logn', "needs M"),
        ("draws = 1000", "inputs = list(inputs); draws = 9", "by name"),
        ("draws = 1000", "draws = 0", "draws is 0"),
        ("answer = by_vpa", "answer = by_vpa(0.4, 0.1)", "bare name"),
        ("answer = by_vpa", "answer = lambda M: M * K", "name 'K' is not defined"),
        ("answer = by_vpa", "answer = lambda M: None", "returned nothing"),
        ("answer = by_vpa", "answer = lambda M: [M, M]", "returns 2 numbers"),
        ("answer = by_vpa", "answer = lambda M: yc.vpa([9, 5], M, 1)", "not a number"),
    ],
)
def test_a_slip_in_the_input_cell_gets_a_plain_message(old, new, message):
    with pytest.raises(yc.InputError, match=message):
        lessons.run("sensitivity", (old, new), *QUICK)
