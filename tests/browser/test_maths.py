"""Exported mathematics in Chromium, which draws only a part of MathML."""

from yearclass.publish import _maths

COMMANDS = (
    *("boldsymbol", "mathbf", "text", "textbf", "textit", "texttt"),
    *("boxed", "cancel", "bcancel", "xcancel", "sout", "overline", "underline"),
)


def test_no_command_gives_the_same_picture_as_another(page):
    formulas = ["AB", *(rf"\{name}{{AB}}" for name in COMMANDS), "d", r"\mathrm{d}"]
    pictures = set()
    for latex in formulas:
        page.set_content(_maths.page("Test", _maths.displayed(latex)).decode())
        pictures.add(page.locator("math").screenshot())
    assert len(pictures) == len(formulas)
