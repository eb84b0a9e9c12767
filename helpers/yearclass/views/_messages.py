"""Text for widgets. It is escaped, and kept from MathJax, so a user's words stay words."""

from collections.abc import Iterable
from html import escape

NO_RESULT = "No result:"
BOX_STYLE = (
    "background:#fff4e5;color:#000;border:2px solid #D55E00;border-radius:4px;padding:12px 16px;"
)


def as_text(label: object) -> str:
    """A label may be anything that prints, such as a year. None is no label."""
    return "" if label is None else str(label)


def as_warnings(messages: Iterable[str]) -> list[str]:
    return [f"Warning: {message}" for message in messages]


def alert(problem: str) -> str:
    return _block([problem], BOX_STYLE, "alert")


def status(lines: Iterable[str]) -> str:
    return _block(lines, "", "status")


def _block(lines: Iterable[str], style: str, role: str) -> str:
    text = "<br>".join(escape(line) for line in lines)
    attributes = f'class="tex2jax_ignore mathjax_ignore" role="{role}"'
    return f'<div {attributes} style="{style}line-height:1.5">{text}</div>'
