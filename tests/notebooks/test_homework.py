"""The worksheet's problems can be solved from the sheet alone, and are those that were released."""

import hashlib
import json
import re
from collections import Counter
from dataclasses import replace
from io import StringIO
from math import exp, log
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import linregress
from scipy.stats import t as student_t

import lessons
import yearclass as yc
from yearclass.publish._homework._problem import problem_for
from yearclass.publish._homework._sheet import as_html
from yearclass.publish._homework._verdicts import judge

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
LESSONS = range(11)  # lesson 11 is a case, and has no problem
SEED = "herring on toast"
# Sheets that release 0edb930's worksheet made. "text" is a digest of their stories and questions.
RECORD = Path(__file__).with_name("homework_0edb930.jsonl")
RELEASED = [json.loads(line) for line in RECORD.read_text(encoding="utf-8").splitlines()]


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("example"))
        return SimpleNamespace(**lessons.run("homework").variables)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drawn(work, lesson, count, **how):
    return [problem_for(work.problems, lesson, SEED, str(x), **how) for x in range(count)]


def marked(homework, code, typed):
    rows = ["sheet", *typed], [code, *typed.values()]
    return homework.mark(StringIO("\n".join(",".join(map(str, row)) for row in rows)))


@pytest.mark.parametrize("old", RELEASED, ids=lambda old: old["code"])
def test_homework_that_was_set_is_still_marked(work, old):
    settings = [old["student"]], old["seed"], old["lessons"], work.problems
    (fresh,) = (homework := yc.Homework(*settings))._sheets
    assert (fresh.code == old["code"]) == (old["python"] == "3.11")  # one sheet everywhere
    marks = marked(homework, old["code"], {label: answer for label, answer, *_ in old["parts"]})
    assert marks.table["score"][0] == len(old["parts"])

    Path("homework/for_students").mkdir(parents=True)
    Path("homework/for_students", old["file"]).write_text(f"{old['code']}</html>")
    (sheet,) = yc.Homework(*settings)._sheets
    text = json.dumps([[x._story for x in sheet.problems], [x.question for x in sheet.parts]])
    assert hashlib.sha256(text.encode()).hexdigest().startswith(old["text"])
    assert [[x.label, x.answer, x.unit, x.tolerance] for x in sheet.parts] == old["parts"]
    assert (sheet.code, sheet.file) == (old["code"], old["file"])


def test_the_settings_keep_their_names_and_the_example_shows_each_verdict(work):
    assert {"students", "seed", "lessons", "title", "folder", "answers"} <= vars(work).keys()
    verdicts = work.marks.table.loc[0, "Q4a":"Q4e"]
    assert list(verdicts) == ["wrong", "follows", "follows", "right", "look"]


def test_the_teachers_own_problem_is_set_as_the_worksheet_says():
    changed = lessons.run("homework", ("lessons = [1, 4]", "lessons = [20]")).variables
    (problem,) = changed["homework"]._sheets[0].problems
    before, after = given(problem)[0]
    expected = log(before / after), 100 * (after / before) ** 2
    assert [x.answer for x in problem._parts] == pytest.approx(expected, rel=1e-3)


def given(problem):
    """What a student reads: the numbers of the text in order, and the rows of the table."""
    story = BeautifulSoup(problem._story.replace("−", "-"), "html.parser")
    text = " ".join(p.text for p in story.select("p"))
    rows = [[td.text.replace("fails", "inf") for td in tr.select("td")] for tr in story("tr")]
    return [float(x) for x in re.findall(r"\d+(?:\.\d+)?", text)], np.array(rows, float)


def by_the_package(problem):
    text, table = given(problem)
    match problem._lesson:
        case 0:
            N, F, M, C = text
            return N * exp(-F - M), N * C / (other := yc.vpa([C], M, F).N[0]), other
        case 1:
            Z = yc.weighted_z(table[1, 1:5], table[2, 2:])
            return (
                Z.Z_unweighted,
                Z.Z_weighted,
                100 * (1 - table[2, 2:].sum() / table[1, 1:5].sum()),
            )
        case 2:
            line = linregress(*table)
            M, SE = line.intercept, line.intercept_stderr
            return line.slope, M, SE, M + student_t.ppf(0.975, 3) * SE
        case 3:
            M, _, F_old, landed, _ = text
            F = yc.correct_apparent_z(-np.diff(np.log(table[1])), M, F_old).F
            return F[1], F[0], landed * (1 + M / F[1])
        case 4:
            M, F, n, _ = text
            vpa = yc.pope(table[1], M, F)
            borisov = yc.centrifugal(table[1, :2], n, 1)
            return vpa.N[2], vpa.N[0], vpa.F[0], borisov.N[0], yc.pope(table[1], M, 0.1).N[0]
        case 5:
            _, recruits, t_s, t_e = text
            curve = yc.TretyakCurve.from_life_history(t_s, t_e, recruits * 1e6)
            age = float(problem._parts[2].question[-2])
            return (t_e + 1 - t_s) ** 2 / t_s**3, curve.a1, curve(age)
        case 6:
            return np.median(100 * abs(table[1:] / text[0] - 1), axis=1)
        case 7:
            M, F, earlier, _ = text
            N = [yc.vpa([C], M, F).N[0] for C in table[1]]
            back = yc.pope([earlier, table[1, 0]], M, F)
            return N @ (table[2] * table[3]) / 1000, back.N[0], back.F[0]
        case 8:
            M, _, guess = text
            N = yc.vpa_matrix(table[1:3].T, M, guess, method="pope", ratio_ages=1).N[:, 0]
            logs = np.log(table[3] / N)
            return N[0], exp(logs.mean()), 3 * logs.var()
        case 9:
            *F, sd_catch, sd_step = text
            sd = np.array([sd_catch, sd_step, sd_step])
            best = minimize_scalar(lambda x: (((np.log(F) - x) / sd) ** 2).sum())
            return 100 * sd_step**2 / (sd_step**2 + 2 * sd_catch**2), exp(best.x)
        case 10:
            r, K, a, b, s, y, M, F_MSY, trigger = text
            B, S = np.linspace(0, K, 1001), 1.0
            for _ in range(200):
                S = s * a * S / (1 + b * S)
            biomass = table[1] * table[2]
            caught = 1 / yc.vpa([1], M, F_MSY * min(1, biomass[1] / trigger)).N[0]
            return max(r * B * (1 - B / K)), y * S / s, caught * biomass.sum()


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_key_follows_from_the_numbers_on_the_sheet(work, lesson):
    for problem in drawn(work, lesson, 100):
        answers = [part.answer for part in problem._parts]
        assert answers == pytest.approx(list(by_the_package(problem)), rel=1e-3)
        assert min(answers) > 0


@pytest.mark.parametrize("lesson", LESSONS)
def test_rounding_as_the_sheet_allows_is_never_marked_wrong(work, lesson):
    for problem in drawn(work, lesson, 500):
        by_hand = replace(problem, _digits=4)
        for part, rounded in zip(problem._parts, by_hand._parts, strict=True):
            assert judge(f"{rounded.answer:.3g}", part).verdict == "right", problem._story


def test_the_exact_vpa_is_accepted_too(work):
    for problem in drawn(work, 4, 200):
        (M, F, *_), table = given(problem)
        exact = yc.vpa(table[1], M, F)
        assert problem._parts[1].accepts(exact.N[0]) and problem._parts[2].accepts(exact.F[0])


@pytest.mark.parametrize(
    ("lesson", "part", "blunder"),
    [
        (0, 1, lambda text, _: text[0] * (1 - exp(-text[1]))),  # no natural deaths
        (1, 0, lambda _, t: np.log(t[1, :5] / t[2, 1:]).mean()),  # with the young fish
        (1, 1, lambda _, t: np.log(t[1, 1:5] / t[2, 2:]).mean()),  # unweighted
        (1, 1, lambda _, t: log(t[1, 1:5].sum() / t[2, 2:].sum())),  # the pooled ratio
        (2, 2, lambda _, t: linregress(*t).intercept_stderr * (3 / 5) ** 0.5),  # n for n - 2
        (4, 1, lambda _, t: t[1].sum()),  # the catches alone
        (6, 1, lambda text, t: np.median(100 * abs(t[2][np.isfinite(t[2])] / text[0] - 1))),
        (9, 1, lambda text, _: exp(sum(map(log, text[:3])) / 3)),  # equal weights
    ],
)
def test_the_usual_blunders_are_marked_wrong(work, lesson, part, blunder):
    assert not any(x._parts[part].accepts(blunder(*given(x))) for x in drawn(work, lesson, 200))


@pytest.mark.parametrize("lesson", LESSONS)
def test_copying_from_a_classmate_seldom_earns_a_point(work, lesson):
    problems = drawn(work, lesson, 60)
    copied = [
        mine.accepts(theirs.answer)
        for i, one in enumerate(problems)
        for other in problems[:i]
        for mine, theirs in zip(one._parts, other._parts, strict=True)
    ]
    assert np.mean(copied) < 0.12 and len({x._story for x in problems}) == 60


def test_a_sheet_holds_no_answer_step_or_seed(work):
    for sheet in yc.Homework([f"S{i}" for i in range(40)], SEED, LESSONS, work.problems)._sheets:
        page = BeautifulSoup(as_html([sheet]), "html.parser")
        assert SEED not in str(page) and "±" not in str(page) and not page.select("ol, script")
        for problem, section in zip(sheet.problems, page.select("section"), strict=True):
            shown = " ".join(x.text for x in section.select("p:not(.part), td"))
            numbers = {float(x) for x in re.findall(r"\d+(?:\.\d+)?", shown)}
            assert not numbers & {float(f"{part.answer:.3g}") for part in problem._parts}


def judged_by_the_package(problem):
    """The place of the right choice, from the sheet alone."""
    (text, table), answers = given(problem), by_the_package(problem)
    more = [float(x) for x in re.findall(r"\d+(?:\.\d+)?", problem._parts[-1].question)]
    match problem._lesson:
        case 0:
            _, F, M, C = text
            real = brentq(lambda x: yc.vpa([C], M, x).N[0] - more[0], 1e-3, 9)
            return np.digitize(real / F, [0.85, 1.2])
        case 1:
            first, second = np.log(table[2, 1:3] / [more[0], more[2]])
            return first < second / 2
        case 2:
            line, t = linregress(*table), student_t.ppf(0.975, 3)
            return (line.slope > t * line.stderr) * (1 + (line.intercept > t * answers[2]))
        case 3:
            M, _, F_old, *_ = text
            return yc.correct_apparent_z(-np.diff(np.log([more[1], *table[1]])), M, F_old).F[0] < M
        case 4:
            M, _, n, _ = text
            his = yc.centrifugal(table[1, :2] / [1, more[1]], n, 1).N[0]
            return not yc.vpa(table[1], M, 2).N[0] < his < yc.vpa(table[1], M, 0.1).N[0]
        case 5:
            _, recruits, t_s, t_e = text
            M = yc.TretyakCurve.from_life_history(t_s, t_e, recruits * 1e6)(3.5)
            old, new = (yc.vpa([300, 500], [x, 0.2], 0.5).N[0] for x in (more[0], M))
            return np.digitize(new / old, [1.02, 0.98])
        case 6:
            _, low_M, high_M, _, low_F, high_F, _, of_M, of_F = more
            return (low_F - high_F) * of_F > (high_M - low_M) * of_M
        case 7:
            M, F, *_ = text
            least, most = (
                sum(yc.vpa([C], M, x * F).N[0] * w * share for C, w, share in table[1:].T) / 1000
                for x in (2, 0.5)
            )
            return 0 if more[0] < least else 1 if more[0] > most else 2
        case 8:
            M, _, guess = text
            runs = (
                yc.vpa_matrix(table[1:3].T, M, x * guess, method="pope", ratio_ages=1)
                for x in (0.5, 1, 2)
            )
            squares = [3 * np.log(table[3] / run.N[:, 0]).var() for run in runs]
            assert more == pytest.approx(squares[::2], abs=6e-4)
            return np.argmin(squares)
        case 9:
            return more[0] / text[3] ** 2 > 2 / text[4] ** 2
        case 10:
            n, least, most, misfit, *lines, peak = more
            return not (min(lines) > (1 + 4 / n) * misfit and least < peak < most)


@pytest.mark.parametrize("lesson", LESSONS)
def test_judgement_follows_from_the_sheet_and_each_choice_occurs(work, lesson):
    plain, problems = drawn(work, lesson, 150), drawn(work, lesson, 150, judgement=True)
    for before, problem in zip(plain, problems, strict=True):
        assert (problem._story, problem._parts[:-1]) == (before._story, before._parts)
        choice = "ABC"[int(judged_by_the_package(problem))]
        assert problem._parts[-1].accepts(choice), problem._story
        assert replace(problem, _digits=4)._parts[-1].accepts(choice)
    keys = Counter(problem._parts[-1].key for problem in problems)
    alone = [keys[letter] for letter in problems[0]._parts[-1].options]
    assert min(alone) >= 15 and sum(alone) >= 115


@pytest.mark.parametrize(
    ("lesson", "slip", "later", "step"),
    [
        (0, 0, 1, lambda x, text, _: text[1] / (text[1] + text[2]) * (text[0] - x)),
        (2, 0, 1, lambda x, _, t: t[1].mean() - x * t[0].mean()),
        (3, 0, 2, lambda x, text, _: text[3] * (1 + text[0] / x)),
        (4, 0, 1, lambda x, text, t: [t[1, 0], t[1, 1], x] @ np.exp(text[0] * np.r_[0.5, 1.5, 2])),
        (7, 1, 2, lambda x, text, t: log(x / yc.vpa([t[1, 0]], *text[:2]).N[0]) - text[0]),
        (9, 0, 1, lambda x, F, _: F[0] ** (x / 100) * (F[1] * F[2]) ** (0.5 - x / 200)),
    ],
)
def test_a_right_step_from_a_wrong_answer_is_pointed_out(work, lesson, slip, later, step):
    homework = yc.Homework(["Ann"], SEED, [lesson], work.problems)
    (sheet,) = homework._sheets
    labels, wrong = [x.label for x in sheet.parts], 0.5 * sheet.parts[slip].answer
    wrong *= 3 if lesson == 7 else 1  # so that F stays positive
    right_step = step(wrong, *given(sheet.problems[0]))
    for first, second, verdict in [
        (wrong, right_step, "follows"),
        (wrong, 9 * right_step, "wrong"),
        ("", right_step, "wrong"),
        (0, 1e9, "wrong"),
        (-1, 1e9, "wrong"),
    ]:
        typed = dict.fromkeys(labels, "") | {labels[slip]: first, labels[later]: second}
        row = marked(homework, sheet.code, typed).table.iloc[0]
        assert (row[labels[later]], row["score"]) == (verdict, 0)
