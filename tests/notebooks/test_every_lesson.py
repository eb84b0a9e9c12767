import json
import re

import pytest

import lessons

pytestmark = pytest.mark.parametrize("path", lessons.NOTEBOOKS, ids=lambda path: path.name[:2])

# As the folded solutions state them.
ANSWERS = {
    "00": [407, 5055, 81, 1800],
    "01": [0.87, 1.94, 0.81, 0.49, 0.347],
    "02": [0.5, 0.136, 1.84, "too high", 2000],
    "03": [0.78, 92, 10.3, 331, 2, 38],
    "04": [13393, 3.4, "3 times in 10", 3.8],
    "05": [0.18, 65, 5, 0.83, 5, 0.24],
    "06": [8, 68, "M", "about 11% low", 9000],
    "07": [2.9, 45, 4],
    "08": [2.05, 0.7, 0.3, 31],
    "09": [115, 0.42, 0.3, 30],
}
# These change nothing until another control has moved.
NEEDS_ANOTHER_CONTROL = {
    ("vary_n", "age"),
}


def test_every_control_works_at_both_ends(path):
    explorers = lessons.run(path.name[:2]).explorers
    assert explorers
    for name, explorer in explorers.items():
        start = explorer._picture.frame["png"]
        assert not explorer._problem, name
        for key, control in explorer._controls.items():
            pictures = set()
            for end in (control._stops()[0], control._stops()[-1]):
                explorer._inputs[key].value = end
                assert explorer.message and "nan" not in explorer.message.split(), (name, key, end)
                assert not re.search(r"Error:|Warning: .*encountered|not drawn", explorer.message)
                pictures.add(explorer._picture.frame["png"])
            explorer.reset()
            assert explorer._picture.frame["png"] == start
            assert pictures != {start} or (name, key) in NEEDS_ANOTHER_CONTROL, (name, key)


def test_the_folded_solutions_run(path):
    lesson = lessons.run(path.name[:2])
    assert len(lesson.solutions) >= 3
    for solution in lesson.solutions:
        assert "assert" in solution
        exec(solution, dict(lesson.variables))


def test_the_stored_outputs_are_clean_and_in_order(path):
    notebook = lessons.read(path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in notebook.metadata
    for cell in code:
        assert "NBVAL" not in cell.source and not cell.metadata.get("tags")
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            data = dict(output.get("data", {}))
            assert "image/png" not in data or output.metadata["image/png"]["alt"]
            assert data.pop("image/png", None) or not cell.source.startswith("# Explorer:")
            assert not re.search(
                r"widget-view|site-packages|/tmp/", json.dumps([data, output.get("text")])
            )


def test_the_quiz_accepts_the_solutions_answers_and_shows_none(path):
    quiz, answers = lessons.run(path.name[:2]).variables["quiz"], ANSWERS[path.name[:2]]
    assert len(answers) == len(quiz._questions) == len(lessons.run(path.name[:2]).solutions)
    for number, answer in enumerate(answers, 1):
        assert quiz.check(number, answer) == "✓ Right.", number
        assert quiz.check(number, "" if isinstance(answer, str) else 2 * answer).startswith("✗")


def test_it_links_to_the_previous_and_next_lesson(path):
    place = lessons.NOTEBOOKS.index(path)
    for neighbour in lessons.NOTEBOOKS[max(place - 1, 0) : place + 2]:
        assert neighbour == path or f"({neighbour.name})" in lessons.read(path).cells[-1].source


def test_links_lead_to_files(path):
    prose = "\n".join(
        cell.source for cell in lessons.read(path).cells if cell.cell_type == "markdown"
    )
    for target in re.findall(r"\]\(([\w./]+\.\w+)\)", prose):
        assert (path.parent / target).exists(), target
