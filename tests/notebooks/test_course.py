"""What holds for the lessons together."""

from pathlib import Path

import lessons


def test_every_lesson_is_held_to_the_rules_and_listed_in_the_readme():
    readme = (lessons.ROOT / "README.md").read_text(encoding="utf-8")
    for path in lessons.NOTEBOOKS:
        tests = Path(__file__).with_name(f"test_lesson_{path.name[:2]}.py")
        assert "(LessonRules)" in tests.read_text(encoding="utf-8")
        assert f"(notebooks/{path.name})" in readme
