"""A page of HTML whose mathematics shows with no script."""

from yearclass._core import html_page
from yearclass.publish._maths import FOR_MATHJAX, inline

_STYLE = """
.equation { display: flex; align-items: center; gap: 1em; margin: .7em 0 }
.equation > span { flex: 1 }
.equation math { width: max-content; margin: auto }
.long { display: inline-flex; align-items: baseline; max-width: 100% }
.long math { flex: none }
.long, .equation > span { overflow: auto hidden; padding: .3em 0 }
.function { padding-right: .17em }
.prime { font: 1.4em system-ui, sans-serif; position: relative; top: .3em }
mtd[columnalign=left] { text-align: left; padding-left: 0 }
mtd[columnalign=right] { text-align: right; text-align: -webkit-right; padding-right: 0 }
"""


def page(title: str, body: str, style: str = "", head: str = "") -> bytes:
    body = FOR_MATHJAX.sub(lambda found: inline(found[1]), body)
    return html_page.page(title, body, _STYLE + style, head)
