"""A page of HTML that needs nothing else to show."""

from html import escape

GENERATOR = '<meta name="generator" content="yearclass">'

_STYLE = """
body { font: 17px/1.55 system-ui, sans-serif; color: #111; background: #fff;
       max-width: 960px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1, h2, h3 { line-height: 1.25 }
a { color: #005a8c }
img { max-width: 100%; height: auto }
table { border-collapse: collapse; margin: 1em 0; font-size: 15px }
th, td { padding: 3px 10px; border: 0; border-bottom: 1px solid #ddd; vertical-align: top }
pre { font-size: 14px; overflow-x: auto; padding: .6em; margin: .5em 0 }
blockquote { border-left: 4px solid #ddd; margin-left: 0; padding-left: 1em }
summary { cursor: pointer; color: #005a8c }
.highlight, details pre { background: #f6f6f6 }
.wide, .mathjax_ignore { overflow-x: auto }
td[colspan] > p { max-width: calc(100vw - 5em) }
/* A shadow marks the edge behind which there is more to scroll to. */
.wide, .mathjax_ignore, .long, .equation > span {
  background: linear-gradient(#fff, #fff) right / 14px 100% no-repeat local,
              linear-gradient(to left, #0004, #0000) right 1px top / 12px 100% no-repeat }
@media (max-width: 600px) { body { font-size: 16px; margin-top: .5em } h1 { font-size: 1.6em } }
"""


def page(title: str, body: str, style: str = "", head: str = "") -> bytes:
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{GENERATOR}\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}{style}</style>{head}</head>\n"
        f"<body>\n{body}\n</body></html>\n"
    ).encode()


def picture(png: str, alt: str) -> str:
    """`png` is in base64."""
    return f'<p><img src="data:image/png;base64,{escape(png)}" alt="{escape(alt)}"></p>'
