"""The live site reads an answer's words and units as Python does."""

from yearclass.publish._browser_explorers._kernel import quiz_html
from yearclass.views import Question, Quiz

TYPED = [
    *("407 fish", "407 Perch.", "N = 407", "N₃ ≈ 407", "about 407", "~407", "４０７", "407/yr"),
    *("4.07 x 10^2", "4,07×10²", "40700·10⁻²", "407 yr⁻¹", "407 per cent", "407 t", "407 kt"),
    *("407 thousands of tonnes", "407 million", "407 or 5", "400-410", "N > 407", "814/2", "–407"),
]


def test_words_and_units_get_the_same_reply(show):
    quiz = Quiz(Question("How many?", 407, 1), Question("In thousand tonnes?", 407, 1))
    for number, form in enumerate(show(quiz_html(quiz)).locator("form").all(), 1):
        for text in TYPED:
            form.get_by_role("textbox").fill(text)
            form.page.keyboard.press("Enter")
            assert form.get_by_role("status").text_content() == quiz.check(number, text), text


def test_checking_an_unanswered_menu_asks_for_a_choice(show):
    quiz = Quiz(Question("Which?", "b", options=["a", "b"]))
    form = show(quiz_html(quiz)).locator("form")
    form.get_by_role("button").click()
    assert form.get_by_role("status").text_content() == quiz.check(1, None) != ""
