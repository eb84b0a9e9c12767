"""What every lesson must pass. Each lesson's own file inherits it, so one process runs it once."""

import json
import re
from itertools import pairwise

import lessons


class LessonRules:
    prefix: str
    answers: list  # as the folded solutions state them
    needs_another_control = frozenset()  # these change nothing until another control has moved

    @property
    def path(self):
        return lessons.find(self.prefix)

    def test_every_control_works_at_both_ends(self):
        explorers = lessons.run(self.prefix).explorers
        assert explorers
        for name, explorer in explorers.items():
            start = explorer._picture.frame["png"]
            assert not explorer._problem, name
            for key, control in explorer._controls.items():
                pictures = set()
                for end in (control._stops()[0], control._stops()[-1]):
                    explorer._inputs[key].value = end
                    assert explorer.message and "nan" not in explorer.message.split(), (
                        name,
                        key,
                        end,
                    )
                    assert not re.search(
                        r"Error:|Warning: .*encountered|not drawn", explorer.message
                    )
                    pictures.add(explorer._picture.frame["png"])
                explorer.reset()
                assert explorer._picture.frame["png"] == start
                assert pictures != {start} or (name, key) in self.needs_another_control, (name, key)

    def test_the_folded_solutions_run(self):
        lesson = lessons.run(self.prefix)
        assert len(lesson.solutions) >= 3
        for solution in lesson.solutions:
            assert "assert" in solution
            exec(solution, dict(lesson.variables))

    def test_the_stored_outputs_are_clean_and_in_order(self):
        notebook = lessons.read(self.path)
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

    def test_the_quiz_accepts_the_solutions_answers_and_shows_none(self):
        quiz, answers = lessons.run(self.prefix).variables["quiz"], self.answers
        assert len(answers) == len(quiz._questions) == len(lessons.run(self.prefix).solutions)
        for number, answer in enumerate(answers, 1):
            assert quiz.check(number, answer) == "✓ Right.", number
            assert quiz.check(number, "" if isinstance(answer, str) else 2 * answer).startswith("✗")

    def test_it_links_to_the_previous_and_next_lesson(self):
        place = lessons.NOTEBOOKS.index(self.path)
        for neighbour in lessons.NOTEBOOKS[max(place - 1, 0) : place + 2]:
            assert (
                neighbour == self.path
                or f"({neighbour.name})" in lessons.read(self.path).cells[-1].source
            )

    def test_links_lead_to_files(self):
        prose = "\n".join(
            cell.source for cell in lessons.read(self.path).cells if cell.cell_type == "markdown"
        )
        for target in re.findall(r"\]\(([\w./]+\.\w+)\)", prose):
            assert (self.path.parent / target).exists(), target

    def test_it_marks_a_short_core(self):
        core, end, _ = lessons.prose(self.path).partition("> **End of the core.**")
        assert end and "**The core is" in core
        assert len(core.split()) < 3000

    def test_each_explorer_follows_a_guess(self):
        cells = lessons.read(self.path).cells
        for before, cell in pairwise(cells):
            if cell.source.startswith("# Explorer:"):
                assert "**Guess first.**" in before.source, cell.source.partition("\n")[0]

    def test_it_gives_the_front_page_a_line_and_a_picture(self):
        cells = lessons.read(self.path).cells
        assert cells[0].metadata["yearclass"]["line"]
        (cover,) = (cell for cell in cells if cell.metadata.get("yearclass", {}).get("cover"))
        assert "![" in cover.source or any("image/png" in x.get("data", ()) for x in cover.outputs)
