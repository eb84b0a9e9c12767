"""Runs inside a lesson's kernel, and makes explorers and quizzes show as their HTML."""

import gzip
import json
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from typing import Any

from yearclass.publish._browser_explorers._settings import FEW_STOPS, computed
from yearclass.views import Explorer, Quiz
from yearclass.views._explorer_data import SHOWN_LIVE, Frames, Setting, questions

MIME = "text/vnd.yearclass.live+html"
# Counts, not seconds, so that every machine writes the same site.
_COMBINATIONS = 1000
_UNDER_A_FORM = 150  # each of those frames is a whole assessment
_NO_SCRIPT = "<noscript><p>This needs JavaScript, which is turned off.</p></noscript>"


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


def explorer_html(frames: Frames, done: Mapping[Setting, Any]) -> str:
    data = {
        "controls": [x | {"whole": len(x["stops"]) <= FEW_STOPS} for x in frames.controls],
        "start": frames.start,
        "frames": list(done.items()),
    }
    text = f'{{"parts":[{",".join(frames.parts)}],{json.dumps(data, separators=(",", ":"))[1:]}'
    packed = b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    controls = "".join(map(_control, frames.controls, frames.start))
    return (
        f'<div class="live-explorer" role="group" aria-label="Explorer" aria-busy="true">'
        f'{_NO_SCRIPT}<div class="live-controls">{controls}</div>'
        '<p class="live-snap" role="status"></p>'
        '<div class="live-figure"><div class="live-panels" role="img"></div>'
        '<p class="live-problem" role="alert"></p></div>'
        '<p class="live-caption" role="status"></p>'
        f'<p><button type="button">Reset</button> {escape(frames.ghost_key)}</p>'
        f'<script type="application/gzip">{packed}</script></div>'
    )


def _control(control: Mapping[str, Any], start: int) -> str:
    # Without autocomplete="off", a browser restores old positions when the reader comes back.
    common = f'name="{escape(control["name"])}" autocomplete="off" disabled'
    if control["menu"]:
        options = "".join(f"<option>{escape(name)}</option>" for name in control["stops"])
        field = f"<select {common}>{options}</select>"
    else:
        field = (
            f'<input type="range" max="{len(control["stops"]) - 1}" value="{start}" {common}>'
            '<span class="live-value" aria-hidden="true"></span>'
        )
    return f"<label><span>{escape(control['label'])}</span>{field}</label>"


def quiz_html(quiz: Quiz) -> str:
    rows = []
    for number, question in enumerate(questions(quiz), 1):
        field = '<input type="text" autocomplete="off" size="12">'
        if question["options"]:
            options = "".join(f"<option>{escape(name)}</option>" for name, _ in question["options"])
            field = f'<select autocomplete="off"><option></option>{options}</select>'
        # Encoded, so that a glance at the page's source gives no answer away.
        hidden = b64encode(json.dumps(question).encode()).decode()
        rows.append(
            f'<form data-question="{hidden}"><label><span>{number}. {escape(question["prompt"])}'
            f'</span>{field}</label><button>Check</button><span role="status"></span></form>'
        )
    return f'<div class="live-quiz">{_NO_SCRIPT}{"".join(rows)}</div>'
