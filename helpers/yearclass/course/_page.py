"""A page of HTML that needs nothing else to show."""

import re
from html import escape

from latex2mathml.converter import convert

GENERATOR = '<meta name="generator" content="yearclass">'

_FOR_MATHJAX = re.compile(r'<span class="mathjax_process[^>]*>\\\((.*?)\\\)</span>')

_STYLE = """
body { font: 17px/1.55 system-ui, sans-serif; color: #111; background: #fff;
       max-width: 960px; margin: 2em auto; padding: 0 1em }
img { max-width: 100% }
table { border-collapse: collapse; margin: 1em 0; font-size: 15px }
th, td { padding: 3px 10px; border: 0; border-bottom: 1px solid #ddd; vertical-align: top }
pre { font-size: 14px; overflow-x: auto; padding: .6em; margin: .5em 0 }
blockquote { border-left: 4px solid #ddd; margin-left: 0; padding-left: 1em }
summary { cursor: pointer; color: #005a8c }
.highlight, details pre { background: #f6f6f6 }
.wide, .mathjax_ignore { overflow-x: auto }
.equation { display: flex; align-items: center; margin: 1em 0; overflow-x: auto }
.equation math { flex: 1 }
"""


def page(title: str, body: str, style: str = "") -> bytes:
    body = _FOR_MATHJAX.sub(lambda found: convert(found[1]), body)  # MathML needs no script
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{GENERATOR}\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}{style}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    ).encode()


def picture(png: str, alt: str) -> str:
    """`png` is in base64."""
    return f'<p><img src="data:image/png;base64,{escape(png)}" alt="{escape(alt)}"></p>'
