import pytest

import yearclass as yc
from yearclass.views import Question, Quiz

QUIZ = Quiz(Question("N", 13393, 50, hint="Use eq. 9."), Question("u", 0.36, 0.01))


@pytest.mark.parametrize(
    "number, answer, feedback",
    [
        (1, "13,393", "✓ Right."),
        (1, "13 400", "✓ Right."),
        (2, "0,36", "✓ Right."),
        (1, "13393 fish", "✓ Right."),
        (1, "N ≈ 1.34 x 10^4", "✓ Right."),
        (2, "F = 0.36/yr", "✓ Right."),
        (1, "13393 thousand", "Type the number alone"),
        (1, "13393 t", "Type the number alone"),
        (1, "13393 or 500", "Type one number"),
        (1, 12000, "✗ Too low. Use eq. 9."),
        (2, 0.4, "✗ Too high."),
        (2, "36%", "✗ Out by a factor of 100"),
        (2, "<b>lots", "Type one number"),
        (2, float("nan"), "Type one number"),
    ],
)
def test_feedback(number, answer, feedback):
    assert QUIZ.check(number, answer).startswith(feedback)


def test_a_unit_must_be_the_prompts():
    quiz = Quiz(Question("The quota, in thousands of tonnes", 29))
    right = [quiz.check(1, x) == "✓ Right." for x in ("29 kt", "29 thousand", "29 t", "29 fish")]
    assert right == [True, True, False, False]


def test_an_unanswered_choice_is_not_called_wrong():
    assert Quiz(Question("Which?", "b", options=["a", "b"])).check(1, None).startswith("Choose")


def test_the_answer_is_in_no_output():
    assert "13393" not in f"{QUIZ._repr_mimebundle_()} {QUIZ._questions} {QUIZ.check(1, 5)}"


def test_bad_input():
    with pytest.raises(yc.InputError, match="from 1 to 2"):
        QUIZ.check(3, 1)
    with pytest.raises(yc.InputError, match="one of its options"):
        Question("Which?", "a", options=["b"])


def test_the_stored_text_lists_the_options_of_a_choice():
    stored, _ = Quiz(Question("Which?", "b", options=["a", "b"]), Question("Why?", 1))._stored()
    assert stored["text/plain"].splitlines()[1:] == ["1. Which?", "   ○ a", "   ○ b", "2. Why?"]
