"""A page of HTML that needs nothing else to show."""

from html import escape
from pathlib import Path

GENERATOR = '<meta name="generator" content="yearclass">'
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


def page(title: str, body: str, style: str = "", head: str = "") -> bytes:
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{GENERATOR}\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}{style}</style>{head}</head>\n"
        f"<body>\n{body}\n</body></html>\n"
    ).encode()


def filled(module_file: str, **values: object) -> str:
    """The Jinja template beside that module. It escapes every value that it does not mark safe."""
    from jinja2 import StrictUndefined, Template  # here, since most commands write no page

    text = Path(module_file).with_suffix(".html").read_text(encoding="utf-8")
    return str(Template(text, autoescape=True, undefined=StrictUndefined).render(values))


def picture(png: str, alt: str) -> str:
    """`png` is in base64."""
    return f'<p><img src="data:image/png;base64,{escape(png)}" alt="{escape(alt)}"></p>'
