"""Explorers and quizzes as plain data, for a page that has no Python behind it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from yearclass._core.errors import InputError
from yearclass.views._controls import Choice, Control
from yearclass.views._explorer import GHOST_KEY, NO_DATA, Explorer
from yearclass.views._follower import Follower
from yearclass.views._messages import NO_RESULT
from yearclass.views._painter import Painter
from yearclass.views._panel_json import PanelJson
from yearclass.views._quiz import Quiz
from yearclass.views._widget_base import attempt

Setting = tuple[int, ...]  # which stop each control is at
SHOWN_LIVE = Explorer, Follower, Quiz


def questions(quiz: Quiz) -> list[dict[str, Any]]:
    """Each question, with every reply that it can give."""
    return [
        {
            "prompt": str(question.prompt),
            "options": [[str(x), question._feedback(x)] for x in question.options],
            "answer": None if question.options else float(question.answer),
            "within": float(question.within),
            "replies": question._replies(),
        }
        for question in quiz._questions
    ]


class Frames:
    """An explorer's pictures. Frames refer to their parts by place in `parts`, to share them."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer, self._controls = explorer, explorer._controls
        self._stops = {name: control._stops() for name, control in self._controls.items()}
        self._painters: dict[Setting, Painter] = {}
        self._json = PanelJson()
        self.parts = self._json.parts
        self.ghost_key = ""  # until a frame has a ghost
        self.start = tuple(_place(x, explorer._start[name]) for name, x in self._controls.items())
        self.controls: list[dict[str, Any]] = [
            {"name": name, "label": str(x.label), "menu": isinstance(x, Choice), "stops": _names(x)}
            for name, x in self._controls.items()
        ]

    def setting(self, values: Mapping[str, Any]) -> Setting:
        """The start, but for `values`. A Choice's option goes by the name on show."""
        places = dict(zip(self._controls, self.start, strict=True))
        for name, value in values.items():
            if (control := self._controls.get(name)) is None:
                raise InputError(f"There is no control {name}. Choose from: {', '.join(places)}.")
            try:
                by_name = isinstance(control, Choice)
                places[name] = (
                    _names(control).index(str(value)) if by_name else _place(control, value)
                )
            except (ValueError, TypeError):
                raise InputError(
                    f"Control {name} has no stop {value!r:.60}. Choose from: "
                    f"{', '.join(_names(control))}."
                ) from None
        return tuple(places.values())

    def values(self, setting: Setting) -> dict[str, Any]:
        return {name: x[i] for (name, x), i in zip(self._stops.items(), setting, strict=True)}

    def frame(self, setting: Setting) -> dict[str, Any]:
        painter = self._painter(setting)
        if not isinstance(frame := attempt(lambda: self._frame(painter, setting)), InputError):
            return frame
        ghosts = painter._ghosts
        panels = [
            self._json.panel(replace(ghost, marks=[]), home, ghost)
            for ghost, home in zip(ghosts, painter._homes, strict=True)
        ]
        problem = f"{NO_RESULT} {frame}"
        return {"panels": panels, "alt": NO_DATA, "caption": [], "problem": problem}

    def _frame(self, painter: Painter, setting: Setting) -> dict[str, Any]:
        plot, warned = self._explorer._call(self.values(setting))
        _, limits, widened = painter.fit(plot)
        ghosts = [*painter._ghosts, *[None] * len(plot.panels)]
        panels = list(map(self._json.panel, plot.panels, limits, ghosts))
        if any(panel["ghosts"] for panel in panels):
            self.ghost_key = GHOST_KEY
        return {
            "panels": panels,
            "alt": plot._in_words(),
            "caption": plot._caption(*warned, *widened),
            "problem": "",
        }

    def _painter(self, setting: Setting) -> Painter:
        """Each option of a switch has a starting case of its own."""
        places = zip(self._controls.values(), setting, self.start, strict=True)
        home = tuple(now if getattr(x, "switch", False) else start for x, now, start in places)
        if home not in self._painters:
            ghost = attempt(lambda: self._explorer._call(self.values(home))[0])
            self._painters[home] = Painter(None if isinstance(ghost, InputError) else ghost)
        return self._painters[home]


def _place(control: Control, value: Any) -> int:
    if isinstance(control, Choice):
        return control._position(value) or 0
    return [f"{x:.10g}" for x in control._stops()].index(f"{round(value, 12) + 0:.10g}")


def _names(control: Control) -> list[str]:
    if isinstance(control, Choice):
        return [str(name) for name, _ in control._named()]
    if control._by_stops():
        return [f"{x:,.10g}" for x in control._stops()]
    return [f"{x + 0:.{control._decimals()}f}" for x in control._stops()]
