"""Homework is saved whole, and no mark is given or withheld on a guess."""

import csv
import doctest
import errno
import re
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import yearclass as yc
from yearclass.publish._homework._problem import Part
from yearclass.publish._homework._verdicts import judge

AWKWARD = [
    "<script>alert(1)</script>",
    '=HYPERLINK("x")',
    "../../Zoë O'Neil",
    "李 雷",
    "a;@b",
    "NA",
]


def catch(p):
    C, share = p.draw(1000, 3000, 0), p.draw(0.2, 0.4)
    p.say(f"{C} fish were a share {share} of the stock.")
    N = p.ask("How many were there?", p.step("N = C / share", C / share), "fish")
    p.ask("How many were left?", p.step("N − C", N - C), "fish")
    if p.judgement:
        p.choose("Was it heavy?", {"Yes, it was": share > 0.3, "No": share <= 0.3})


def make(students=("Ann", "Bo", "Cy"), seed="toast", lessons=(1,), **choices):
    return yc.Homework(
        students, seed, lessons, {1: ("Catch", catch)}, **{"folder": "out"} | choices
    )


def saved(*args, **choices):
    (homework := make(*args, **choices)).save()
    return homework


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(rows, mark=",", encoding="utf-8"):
    with open("typed.csv", "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=mark).writerows(rows)
    return "typed.csv"


def text(content):
    Path("typed.csv").write_text(content, encoding="utf-8")
    return "typed.csv"


def right(homework):
    rows = ([*x.who.values(), *(f"{y.answer:g}" for y in x.parts)] for x in homework._sheets)
    return [["name", "id", "sheet", "Q1a", "Q1b"], *rows]


def files():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def scores(marks):
    return list(marks.table["score"])


def test_the_docstrings_example_runs():
    (example,) = doctest.DocTestFinder(recurse=False).find(yc.Homework, globs={"yc": yc})
    assert doctest.DocTestRunner().run(example) == (0, 3)


@pytest.mark.parametrize(
    "content",
    [
        "Student No,Surname,Forename\n71,Lee,Jo\n72,Ünal,Al",
        "Firstname,Lastname,id\nJo,Lee,71\nAl,Ünal,72",
        "Class 2B\n\nfirstname;lastname;idnumber\nJo;Lee;71\nAl;Ünal;72",
        "OrgDefinedId,Last Name,First Name,End-of-Line Indicator\n71,Lee,Jo,#\n72,Ünal,Al,#",
        "Student,ID,SIS User ID,Quiz (5)\n  Points Possible,,,10\nJo Lee,8,71,\nAl Ünal,9,72,\n"
        '"Student, Test",3,,',
    ],
)
def test_a_class_list_is_read_and_its_columns_are_named(content):
    homework = make(text(content))
    assert [str(x.student) for x in homework._sheets] == ["Jo Lee (71)", "Al Ünal (72)"]
    assert "as the id" in homework.notes[0] and "name" in homework.notes[0]


def test_a_workbook_and_a_windows_file_give_the_same_sheets():
    rows = [["name", "id"], ["Zoë", 7], ["René", 12345678]]
    pd.DataFrame(rows).to_excel("list.xlsx", header=False, index=False)
    book, plain = make("list.xlsx"), make(write(rows, encoding="cp1252"))
    assert right(book) == right(plain) and right(book)[2][:2] == ["René", "12345678"]
    assert "Windows-1252" in plain.notes[-1]
    rows = [[float(x) if x[0].isdigit() else x for x in row] for row in right(book)]
    pd.DataFrame(rows).to_excel("answers.xlsx", header=False, index=False)
    assert scores(book.mark("answers.xlsx")) == [2, 2]


def test_a_sheet_set_when_fewer_columns_were_read_is_kept_and_marked():
    head, lee, _ = right(saved(["Lee", "Ünal"]))  # all that 0edb930 read of the list below
    before = files()
    homework = saved(text("Student No,Surname,Forename\n71,Lee,Jo\n72,Ünal,Al"))
    assert not [x for x in files().keys() - before.keys() if "for_students" in x.parts]
    for who in lee[:3], ["Lee", "", ""], ["", "71", ""]:
        assert scores(homework.mark(write([head, who + lee[3:]]))) == [2, "nothing handed in"]


def test_two_students_never_share_an_older_sheet():
    saved(["Lee"])
    homework = make(text("Student No,Surname,Forename\n71,Lee,Jo\n72,Lee,Al"))
    assert len({x.code for x in homework._sheets}) == 2


def test_a_column_of_ids_with_gaps_is_not_dropped_in_silence():
    homework = make(text("Student No,name\n71,Ann\n,Bo"))
    assert right(homework) == right(make(["Ann", "Bo"])) and "gaps" in homework.notes[-1]


def test_an_invisible_letter_is_part_of_a_name():
    assert (
        right(make(text("name\nab\u200cc"))) == right(make(["ab\u200cc"])) != right(make(["abc"]))
    )


def test_a_late_student_changes_no_other_sheet_and_no_file():
    saved(["Ann", "Cy"], title="A & B")
    before = files()
    saved(["Ann", "Cy"], title="A & B")
    assert files() == before
    saved(title="A & B")
    assert before.items() <= files().items()
    new = sorted(path.stem.split("_")[0] for path in files().keys() - before.keys())
    assert new == ["Bo", "all", "blank", "key"]


def test_another_seed_is_refused_in_the_same_folder():
    rows = [[row[0], *row[3:]] for row in right(saved(["Ann"]))]
    before = files()
    with pytest.raises(yc.InputError, match="Nothing was saved"):
        saved(seed="another")
    with pytest.raises(yc.InputError, match="No row could be marked"):
        make(seed="another").mark(write(rows))
    assert files() == before


def test_a_respelt_name_keeps_its_numbers_by_its_id_or_else_warns(capsys):
    for number, warned in ("7", False), ("", True):
        for name in "Jon", "John":
            saved(write([["Student", "ID"], [name, number]]), folder=f"out{warned}")
        assert ("Warning" in capsys.readouterr().out) == warned


def test_a_full_disk_leaves_nothing(monkeypatch):
    real, opened = Path.open, []

    def filling_up(path, mode="r", *args, **kwargs):
        file = real(path, mode, *args, **kwargs)
        opened.extend([path] * ("x" in mode))
        if len(opened) == 2:
            with file:
                file.write(b"<!DOC")
            raise OSError(errno.ENOSPC, "No space left on device")
        return file

    monkeypatch.setattr(Path, "open", filling_up)
    with pytest.raises(yc.InputError, match="No space"):
        saved()
    assert not files()


@pytest.mark.parametrize(
    ("typed", "answer", "unit", "verdict"),
    [
        *((x, 0.429, "per year", "right") for x in ("F = 0.429", "0.429/yr", "0,429", ".43 y⁻¹.")),
        *(
            (x, 17520, "fish", "right")
            for x in ("≈17520", "1.75 x 10^4", "1,75×10⁴", "17 520 fish")
        ),
        *((x, 17520, "fish", "right") for x in ("17,520", "about 17500", "١٧٥٢٠", "'+17520")),
        *((x, 17520, "fish", "look") for x in ("17.520", "17520 t", "17.5 thousand", "17520/yr")),
        *((x, 0.52, "", "look") for x in ("nan", "0.52 or 0.7", "0.52%", "<0.52", "F >= 0.52")),
        *((x, 0.52, "", "look") for x in ("0.52-0.6", "0.52 ± 0.1", "not 0.52", "0.52²", "1e999")),
        ("29 t", 29, "tonnes", "right"),
        ("29 t", 29, "thousand tonnes", "look"),
        ("29 kt", 29, "thousand tonnes", "right"),
        ("85 million", 85, "million fish", "right"),
        ("85000000", 85, "million fish", "look"),
        ("52 per cent", 52, "%", "right"),
        ("0.52", 52, "%", "look"),
        ("−0.52", 0.52, "per year", "wrong"),
        ("F = 0.6/yr", 0.52, "per year", "wrong"),
    ],
)
def test_an_answer_is_read_but_never_guessed_at(typed, answer, unit, verdict):
    assert judge(typed, Part("Q1a", "", answer, unit, answer / 50)).verdict == verdict


def test_a_choice_is_its_letter_or_its_words():
    part = Part("Q1c", "", options={"A": "Yes, it was", "B": "No"}, right=("A",))
    typed = "a", "(A)", "A. Yes it was", "yes, it was", "B", "A or B", "A. No", "C", "1"
    assert [judge(x, part).verdict for x in typed] == ["right"] * 4 + ["wrong"] + ["look"] * 4


@pytest.mark.parametrize(
    ("mark", "encoding"), [(",", "utf-8-sig"), (";", "utf-8"), ("\t", "utf-16")]
)
def test_a_class_is_marked_from_a_spreadsheets_file(mark, encoding):
    listed = [["Name", "ID number"], ["Lee, Jo", "007"], ["Lee, Jo", "008"], ["Ünal, Al", "009"]]
    homework = saved(write(listed, mark, encoding))
    head, first, second, third = right(homework)
    head[3:] = "Q1a. How many,\nin all?", "q1b: And left?"
    first[:3], second[4], third[:3] = ["", "7", ""], "no idea", ["Al Ünal", "", ""]
    first[3] = f"{int(first[3]):,}".replace(",", "." if mark == ";" else ",")
    marks = homework.mark(write([head, second, third, first], mark, encoding))
    assert scores(marks) == [2, 1, 2] and list(marks.to_look_at["typed"]) == ["no idea"]
    assert list(marks.questions["share right"]) == [1, 0.67]


def test_a_forms_count_of_responses_is_no_id():
    homework = saved(text("name,id\nAnn,1\nBo,2"))
    _, ann, bo = right(homework)
    rows = [
        ["ID", "Name", "Your name", "Q1a", "Q1b"],
        [1, "", "Bo", *bo[3:]],
        [2, "", "Ann", *ann[3:]],
    ]
    rows.append(["", "", "Ann", *ann[3:]])  # added by hand
    assert scores(homework.mark(write(rows))) == [2, 2]
    with pytest.raises(yc.InputError, match="may only count the responses"):
        homework.mark(write([[row[0], *row[3:]] for row in rows]))
    assert scores(homework.mark(write([row[1:2] + row[3:] for row in right(homework)]))) == [2, 2]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("Ann,1,,4,998,3000", "shifted"),
        ("Ann,1,,4,998,", "shifted"),
        ("Ann,1,,3000", "shifted"),
        ('Ann,1,,"4998,3000', "shifted"),
        ("Ann,1,,1,2\nAnn,1,,1,3", "different answers in line 2 and line 3"),
        ("Ann,1,BBBBBBB,1,2", "code BBBBBBB"),
        ("Ann,2,,1,2", "fits both Ann (1) and Bo (2)"),
        ("Anne,1,,1,2", "has the id of Ann"),
    ],
)
def test_a_doubtful_row_is_set_aside_and_the_others_are_marked(line, reason):
    homework = saved(text("name,id\nAnn,1\nBo,2\nCy,3\nDi,4"))
    head, _, bo, cy, _ = map(",".join, right(homework))
    marks = homework.mark(text("\n".join([head, line, bo, cy, cy])))
    assert scores(marks) == ["set aside", 2, 2, "nothing handed in"]
    assert len(marks.set_aside) == 1 and reason in marks.set_aside[0]
    assert list(marks.questions["share right"]) == [1, 1]


def test_feedback_shows_a_students_own_work_and_credit_changes_it():
    homework = saved()
    head, ann, bo, _ = right(homework)
    key = f"{int(ann[3]):,}"
    ann[3:] = (str(int(x) + 900) for x in ann[3:])
    bo[4] = "half"
    (marks := homework.mark(write([head, ann, bo]))).save()
    assert list(marks.to_look_at["verdict"]) == ["follows", "look"] and scores(marks)[:2] == [0, 1]
    first, second = (x.read_text("utf-8") for x in sorted(Path("out/feedback").iterdir()))
    assert all(x in first for x in (*ann[3:], key, "N = C / share")) and key not in second
    assert list(pd.read_csv("out/for_teacher/marks.csv")["Q1b typed"][:2]) == [ann[4], "half"]
    before = files()
    (marks := homework.mark("typed.csv", ["follows", marks.to_look_at["answer"][1]])).save()
    assert scores(marks)[:2] == [1, 2] and before.items() < files().items()
    assert "1 out of 2" in min(Path("out/feedback_2").iterdir()).read_text("utf-8")
    with pytest.raises(yc.InputError, match="no marked answer"):
        homework.mark("typed.csv", ["Ann Q1b"])


def test_a_part_that_is_left_out_changes_no_other():
    whole, less = make(), make(leave_out=["q1a"], judgement=True)
    assert [x.label for x in less._sheets[0].parts] == ["Q1b", "Q1c"] and "Q1a" not in less.sheet()
    assert scores(make(leave_out="Q1a").mark(write(right(whole)))) == [1, 1, 1]


def test_names_and_answers_stay_text():
    homework = saved(AWKWARD, title="<img src=x>")
    blank = Path("out/for_teacher/blank_answers.csv").read_text("utf-8-sig").splitlines()
    rows = [[row[0], "=1+1", "<img src=x>"] for row in csv.reader(blank[1:])]
    (marks := homework.mark(write([["name", "Q1a", "Q1b"], *rows, ["<img>", 1, 2]]))).save()
    assert list(marks.table["name"]) == AWKWARD and scores(marks) == [0] * 6
    assert len(list(Path("out/feedback").iterdir())) == len(AWKWARD)
    for page in marks._repr_html_(), *(x.read_bytes() for x in Path("out").rglob("*.html")):
        assert not BeautifulSoup(page, "html.parser").select("script, img")
    for path in Path("out").rglob("*.csv"):
        assert not re.search(r'(?m)(^|[,;])"*[=@+]', path.read_text(encoding="utf-8-sig"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,Q1a\nAnn,1", "no column headed Q1b"),
        ("name,Q1a,Q1b,Q2a\nAnn,1,2,3", "column Q2a"),
        ("name,Q1a,Q1b,Q1b again\nAnn,1,2,3", "two columns for Q1b"),
        ("name,Q1a,Q1b\nDi,1,2", "fits nobody"),
        ("name,Q1a,Q1b\nAnn,,", "holds no answers"),
        ("Ann,1,2", "no column headed name"),
    ],
)
def test_a_table_that_is_faulty_as_a_whole_gets_no_marks(content, message):
    with pytest.raises(yc.InputError, match=message):
        saved().mark(text(content))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"students": ["Ann", " ann"]}, "repeats"),
        ({"students": ["Ann", ""]}, "no name"),
        ({"students": []}, "no students"),
        ({"students": 30}, "list of names"),
        ({"students": "absent.csv"}, "not there"),
        ({"seed": ""}, "seed is empty"),
        ({"lessons": [11]}, r"numbers from \[1\]"),
        ({"lessons": 1}, "list of numbers"),
        ({"leave_out": ["Q1z"]}, "Choose from Q1a, Q1b"),
        ({"leave_out": ["Q1a", "Q1b"]}, "at least one"),
    ],
)
def test_faulty_settings_are_refused(settings, message):
    with pytest.raises(yc.InputError, match=message):
        make(**settings)


def test_a_problem_that_no_numbers_suit_says_so():
    with pytest.raises(yc.InputError, match="no suitable numbers"):
        yc.Homework(["Ann"], "toast", [1], {1: ("Never", lambda p: p.require(False))})


@pytest.mark.parametrize("code, spare", [("XXXXXXX", []), ("", ["7"])])
def test_a_faulty_resubmission_keeps_the_first_attempt_from_being_marked(code, spare):
    head, ann, *others = right(homework := saved())
    first, again = [*ann[:3], "1", "2"], [*ann[:2], code, *spare, *ann[3:]]
    assert scores(homework.mark(write([head, first, *others, again]))) == ["set aside", 2, 2]


def test_answers_one_column_out_are_set_aside_and_the_others_are_marked():
    rows = right(homework := saved())
    rows[1][3:] = "", rows[1][3]
    marks = homework.mark(write(rows))
    assert marks.table["score"].tolist() == ["set aside", 2, 2] and "Ann" in marks.set_aside[0]


@pytest.mark.parametrize("heading", ["Q1(a)", "Q1 a", "Q1 a. How many?", "1. Q1a"])
def test_a_forms_own_way_with_a_label(heading):
    rows = right(homework := saved())
    rows[0][3] = heading
    assert homework.mark(write(rows)).table["score"].tolist() == [2, 2, 2]


def test_a_bare_number_in_thousands_is_for_the_teacher_to_look_at():
    rows = right(homework := saved())
    rows[1][3] = f"{float(rows[1][3]) / 1000:.4f}"
    assert homework.mark(write(rows)).table["Q1a"].tolist() == ["look", "right", "right"]
