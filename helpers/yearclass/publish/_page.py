"""A page of HTML whose mathematics shows with no script."""

from pathlib import Path

from yearclass._core import html_page
from yearclass.publish._maths import FOR_MATHJAX, inline

_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


def page(title: str, body: str, style: str = "", head: str = "") -> bytes:
    body = FOR_MATHJAX.sub(lambda found: inline(found[1]), body)
    return html_page.page(title, body, _STYLE + style, head)
