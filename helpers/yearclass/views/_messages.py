"""Text for widgets. It is escaped, and kept from MathJax, so a user's words stay words."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from yearclass._core.errors import InputError
from yearclass.stored import WIDGET_VIEW
from yearclass.views._scene import DRAWING

BOX_STYLE = (
    "background:#fff4e5;color:#000;border:2px solid #D55E00;border-radius:4px;padding:12px 16px;"
)


@contextmanager
def caught_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Collect warnings, to show them as text. The filters are global, hence the lock."""
    with DRAWING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


def in_words(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def alert(problem: str) -> str:
    return _block([problem], BOX_STYLE, "alert")


def status(lines: Iterable[str]) -> str:
    return _block(lines, "", "status")


def live_view(widget: Any) -> dict[str, Any]:
    """The part of an output that shows `widget` while its kernel runs."""
    return {WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}


def _block(lines: Iterable[str], style: str, role: str) -> str:
    text = "<br>".join(escape(line) for line in lines)
    attributes = f'class="tex2jax_ignore mathjax_ignore" role="{role}"'
    return f'<div {attributes} style="{style}line-height:1.5">{text}</div>'
