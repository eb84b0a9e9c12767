"""The homework's problems can be solved from the sheet alone, and its marks are fair."""

import csv
import re
from math import exp, log
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from scipy.optimize import minimize_scalar
from scipy.stats import linregress
from scipy.stats import t as student_t

import lessons
import yearclass as yc

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
LESSONS = range(11)  # lesson 11 is a case, and has no problem
SEED = "herring on toast"
AWKWARD = [
    "<script>alert(1)</script>",
    '=HYPERLINK("x")',
    "../../Zoë O'Neil",
    "李 雷",
    "a;@b",
    "NA",
]


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("example"))
        return SimpleNamespace(**lessons.run("homework").variables)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drawn(work, lesson, count):
    return [work.problem_for(SEED, str(student), lesson) for student in range(count)]


def given(problem):
    """What a student reads: the numbers of the text in order, and the rows of the table."""
    story = BeautifulSoup(problem.story.replace("−", "-"), "html.parser")
    text = " ".join(p.text for p in story.select("p"))
    rows = [[td.text.replace("fails", "inf") for td in tr.select("td")] for tr in story("tr")]
    return [float(x) for x in re.findall(r"\d+(?:\.\d+)?", text)], np.array(rows, float)


def by_the_package(problem):
    text, table = given(problem)
    match problem.lesson:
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
            age = float(problem.parts[2].question[-2])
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
        answers = [part.answer for part in problem.parts]
        assert answers == pytest.approx(list(by_the_package(problem)), rel=1e-3)
        assert min(answers) > 0


@pytest.mark.parametrize("lesson", LESSONS)
def test_rounding_as_the_sheet_allows_is_never_marked_wrong(work, lesson):
    for problem in drawn(work, lesson, 500):
        by_hand = work.Problem(lesson, problem.seed, keep=4)
        for part, rounded in zip(problem.parts, by_hand.parts, strict=True):
            assert work.judge(f"{rounded.answer:.3g}", part) == "right", problem.story


def test_the_exact_vpa_is_accepted_too(work):
    for problem in drawn(work, 4, 200):
        (M, F, *_), table = given(problem)
        exact = yc.vpa(table[1], M, F)
        assert problem.parts[1].accepts(exact.N[0]) and problem.parts[2].accepts(exact.F[0])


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
    assert not any(x.parts[part].accepts(blunder(*given(x))) for x in drawn(work, lesson, 200))


@pytest.mark.parametrize("lesson", LESSONS)
def test_copying_from_a_classmate_seldom_earns_a_point(work, lesson):
    problems = drawn(work, lesson, 60)
    copied = [
        mine.accepts(theirs.answer)
        for i, one in enumerate(problems)
        for other in problems[:i]
        for mine, theirs in zip(one.parts, other.parts, strict=True)
    ]
    assert np.mean(copied) < 0.12 and len({x.story for x in problems}) == 60


def test_a_sheet_holds_no_answer_step_or_seed(work):
    for sheet in work.make_sheets([f"S{i}" for i in range(40)], SEED, LESSONS, "Homework"):
        page = BeautifulSoup(work.as_page([sheet]), "html.parser")
        assert SEED not in str(page) and "±" not in str(page) and not page.select("ol, script")
        for problem, section in zip(sheet.problems, page.select("section"), strict=True):
            shown = " ".join(x.text for x in section.select("p:not(.part), td"))
            numbers = {float(x) for x in re.findall(r"\d+(?:\.\d+)?", shown)}
            assert not numbers & {float(f"{part.answer:.3g}") for part in problem.parts}


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_late_student_changes_no_other_sheet_and_no_file(work):
    work.save(work.make_sheets(["Ann", "Cy"], SEED, [1, 2], "One"), "out")
    before = files()
    work.save(work.make_sheets(["Ann", "Cy"], SEED, [2, 1], "One"), "out")
    assert files() == before
    work.save(work.make_sheets(["Bo", "Cy", "Ann"], SEED, [1, 2], "One"), "out")
    assert before.items() <= files().items()
    new = sorted(path.stem.split("_")[0] for path in files().keys() - before.keys())
    assert new == ["Bo", "all", "blank", "key"]


def test_another_seed_is_refused_in_the_same_folder(work):
    work.save(work.make_sheets(["Ann"], SEED, [1], "One"), "out")
    before = files()
    with pytest.raises(yc.InputError, match="Nothing was saved"):
        work.save(work.make_sheets(["Bo", "Ann"], "another", [1], "One"), "out")
    assert files() == before


def test_marking_makes_no_new_sheets(work):
    work.save(work.make_sheets(["Ann"], SEED, [1], "One"), "out")
    with pytest.raises(yc.InputError, match="no sheet for Ann"):
        work.save(work.make_sheets(["Ann"], "another", [1], "One"), "new", marking=True)
    assert not Path("new").exists()


def test_a_respelt_name_keeps_its_numbers_by_its_id_or_else_warns(work, capsys):
    for ids, warned in (["7"], False), ([""], True):
        for name in "Jon", "John":
            listed = write([["Student", "ID"], [name, *ids]])
            work.save(work.make_sheets(listed, SEED, [1], "One"), f"out{warned}")
        assert ("Warning" in capsys.readouterr().out) == warned


def test_a_mistyped_id_credits_no_classmate(work):
    sheets = work.make_sheets(write([["name", "id"], ["Ann", 1], ["Bo", 2]]), SEED, [9], "One")
    head = ["Your name", "Student ID", "Sheet code", "Q9a", "Q9b"]
    rows = [head, ["Anne", 2, "", 1, 1], ["Bo", 2, "BBBBBBB", 1, 1], ["Left", 3, "", "", ""]]
    with pytest.raises(yc.InputError, match=r"Line 2 .* id of Bo \(2\).\nLine 3 .*BBBBBBB.$"):
        work.mark_file(write(rows), sheets, "out")


def fill_in(sheets, path="out/for_teacher/blank_answers.csv"):
    """The saved table, with every answer right."""
    head, *rows = csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines())
    answers = ([f"{part.answer:.3g}" for part in sheet.parts] for sheet in sheets)
    return [head, *(row[:3] + typed for row, typed in zip(rows, answers, strict=True))]


def write(rows, mark=",", encoding="utf-8"):
    with open("typed.csv", "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=mark).writerows(rows)
    return "typed.csv"


def test_names_stay_text_and_find_their_marks(work):
    sheets = work.make_sheets(AWKWARD, SEED, [0, 3], "<img src=x>")
    work.save(sheets, "out")
    rows = [[row[0], *row[3:]] for row in fill_in(sheets)]  # by name alone
    marks, _ = work.mark_file(write(rows), sheets, "out")
    assert list(marks["name"]) == AWKWARD and (marks["score"] == 6).all()
    assert len(list(Path("out/for_students").iterdir())) == len(AWKWARD)
    for path in Path("out").rglob("*.html"):
        page = BeautifulSoup(path.read_bytes(), "html.parser")
        assert not page.select("script, img") and {x.text for x in page("bdi")} <= set(AWKWARD)
    for path in Path("out").rglob("*.csv"):
        assert not re.search(r'(?m)(^|[,;])"*[=@+]', path.read_text(encoding="utf-8-sig"))


@pytest.mark.parametrize(
    ("mark", "encoding"), [(",", "utf-8-sig"), (";", "utf-8"), ("\t", "utf-16")]
)
def test_a_class_is_marked_from_a_spreadsheets_file(work, mark, encoding):
    listed = [["Class 2B"], [], ["Surname", "First name", "ID number"]]
    listed += [["Lee", "Jo", "007"], ["Lee", "Jo", "008"], ["Ünal", "Al", "009"]]
    sheets = work.make_sheets(write(listed, mark, encoding), SEED, [4], "One")
    assert [str(x.student) for x in sheets] == ["Jo Lee (007)", "Jo Lee (008)", "Al Ünal (009)"]
    work.save(sheets, "out")
    head, first, second, _ = fill_in(sheets)
    first[1:3], second[3:6] = ["7", ""], ["1", "", "no idea"]
    if mark == ";":
        first = [cell.replace(".", ",") for cell in first]
    marks, doubts = work.mark_file(write([head, second, first], mark, encoding), sheets, "out")
    assert list(marks["score"]) == [5, 2, "nothing handed in"] and len(doubts) == 1
    assert list(marks.iloc[1, -5:]) == ["wrong", "blank", "look", "right", "right"]


@pytest.mark.parametrize(
    ("typed", "answer", "unit", "point", "verdict"),
    [
        ("1,234", 1234, "fish", ".", "right"),
        ("1 234 fish", 1234, "fish", ".", "right"),
        ("1.234", 1234, "fish", ",", "right"),
        ("1.234", 1234, "fish", ".", "look"),
        ("1,234", 1.234, "per year", ".", "look"),
        ("0,523", 0.523, "per year", ".", "right"),
        ("0.52", 0.523, "per year", ",", "right"),
        ("52%", 52, "%", ".", "right"),
        ("0.52", 52, "%", ".", "look"),
        ("85000000", 85, "million fish", ".", "look"),
        ("0.52%", 0.52, "per year", ".", "look"),
        ("−0.52", 0.52, "per year", ".", "wrong"),
        ("nan", 0.52, "", ".", "look"),
        ("0.52 or 0.7", 0.52, "", ".", "look"),
    ],
)
def test_an_answer_is_never_guessed_at(work, typed, answer, unit, point, verdict):
    assert work.judge(typed, work.Part("Q1a", "", answer, unit, answer / 50), point) == verdict


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: [*rows, rows[1]], "Lines 2 and 4 are both for Ann"),
        (lambda rows: [row[:-1] for row in rows], "no column headed Q1c"),
        (lambda rows: [[*row, "Q2a"] for row in rows], "column Q2a"),
        (lambda rows: [rows[0], [*rows[1], "5"]], "more cells"),
        (lambda rows: [rows[0], ["Bo", *rows[1][1:]]], "fits both Ann and Bo"),
        (lambda rows: [rows[0], ["Cy", "", "", 1, 2, 3]], "not on the class list"),
        (lambda rows: [rows[0], ["Ann", "", "BBBBBBB", 1, 2, 3]], "has the code BBBBBBB"),
        (lambda rows: [rows[0], *(row[:3] for row in rows[1:])], "holds no answers"),
        (lambda rows: rows[1:], "no column headed name"),
    ],
)
def test_a_faulty_table_of_answers_gets_no_marks(work, spoil, message):
    sheets = work.make_sheets(["Ann", "Bo"], SEED, [1], "One")
    work.save(sheets, "out")
    with pytest.raises(yc.InputError, match=message):
        work.mark_file(write(spoil(fill_in(sheets))), sheets, "out")
    assert not Path("out/for_teacher/marks.csv").exists()


@pytest.mark.parametrize(
    ("students", "seed", "chosen", "message"),
    [
        (["Ann", " ann"], SEED, [1], "repeats"),
        (["Ann", ""], SEED, [1], "no name"),
        ([], SEED, [1], "no students"),
        ("absent.csv", SEED, [1], "Cannot open"),
        (["Ann"], "", [1], "seed is empty"),
        (["Ann"], SEED, [11], "from 0 to 10"),
        (["Ann"], SEED, 3, "list of numbers"),
    ],
)
def test_a_faulty_class_is_refused(work, students, seed, chosen, message):
    with pytest.raises(yc.InputError, match=message):
        work.make_sheets(students, seed, chosen, "One")


def test_a_legacy_encoding_is_refused_and_not_guessed(work):
    with pytest.raises(yc.InputError, match="CSV UTF-8"):
        work.read_class(write([["name"], ["Zoë"]], encoding="cp1252"))
