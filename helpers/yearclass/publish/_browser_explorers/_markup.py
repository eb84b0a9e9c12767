"""The HTML of an explorer, with its frames, and of a quiz."""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from yearclass.publish._browser_explorers._settings import (
    FEW_STOPS,
    SHORT_MENU,
    alone,
    grid,
    on_the_way,
    pairs,
)
from yearclass.views import Quiz
from yearclass.views._explorer_data import Frames, Setting, questions

_BYTES = 1_500_000  # of an explorer's numbers, before they are compressed
_NO_SCRIPT = "<noscript><p>This needs JavaScript, which is turned off.</p></noscript>"


def computed(
    frames: Frames, tries: Iterable[Mapping[str, Any]], combinations: int
) -> dict[Setting, Any]:
    """Every stop alone, the tries, and a grid of up to `combinations`: fewer if they are large."""
    sizes = [len(control["stops"]) for control in frames.controls]
    needed = alone(sizes, frames.start) + on_the_way(map(frames.setting, tries), frames.start)
    done = {setting: frames.frame(setting) for setting in dict.fromkeys(needed)}
    fitting = _BYTES * len(done) // max(1, sum(map(len, frames.parts)))
    whole = [x["menu"] and len(x["stops"]) <= SHORT_MENU for x in frames.controls]
    most = min(combinations, fitting)
    coarse = grid(sizes, frames.start, whole, most) + pairs(
        sizes, frames.start, min(most // 12, 21)
    )
    return done | {x: frames.frame(x) for x in dict.fromkeys(coarse) if x not in done}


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
