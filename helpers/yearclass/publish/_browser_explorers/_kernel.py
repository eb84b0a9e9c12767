"""Runs inside a lesson's kernel, and makes explorers and quizzes show as their HTML."""

from typing import Any

from yearclass.publish._browser_explorers._markup import computed, explorer_html, quiz_html
from yearclass.views import Explorer, Quiz
from yearclass.views._explorer_data import SHOWN_LIVE, Frames

MIME = "text/vnd.yearclass.live+html"
# Counts, not seconds, so that every machine writes the same site.
_COMBINATIONS = 1000
_UNDER_A_FORM = 150  # each of those frames is a whole assessment


def show_as_html(shell: Any, tries: list[dict[str, Any]]) -> None:
    """Call before each cell, with the `tries` of its metadata."""

    def bundle(shown: Any) -> Any:
        if isinstance(shown, Quiz):
            return {MIME: quiz_html(shown)}
        if not isinstance(explorer := getattr(shown, "current", shown), Explorer):
            return shown._repr_mimebundle_()
        frames = Frames(explorer)
        done = computed(frames, tries, _COMBINATIONS if explorer is shown else _UNDER_A_FORM)
        return {MIME: explorer_html(frames, done)}

    for kind in SHOWN_LIVE:
        shell.display_formatter.mimebundle_formatter.for_type(kind, bundle)
