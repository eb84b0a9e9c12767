"""What every widget shares: how it is shown and closed, and how it survives a failure."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import anywidget
import ipywidgets as widgets
import traitlets

from yearclass._core.errors import InputError
from yearclass.notebook_saving import WIDGET_VIEW
from yearclass.views._messages import BOX_STYLE
from yearclass.views._plot import Bundle
from yearclass.views._scene import Pixels, png
from yearclass.views._style import DPI, WIDTH

T = TypeVar("T")


class Live:
    """Shows `_widget` while its kernel runs, and `_stored()` without one."""

    _widget: Any

    def _stored(self) -> Bundle:
        raise NotImplementedError

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        data, metadata = self._stored()
        view = {"version_major": 2, "version_minor": 0, "model_id": self._widget.model_id}
        return data | {WIDGET_VIEW: view}, metadata


class Picture(anywidget.AnyWidget):
    """A picture with its alt text, its caption and any problem."""

    _esm = Path(__file__).with_name("_picture.js").read_text(encoding="utf-8")
    box_style = traitlets.Unicode(BOX_STYLE).tag(sync=True)
    frame: "traitlets.Dict[str, str]" = traitlets.Dict().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(layout={"max_width": f"{round(WIDTH * DPI)}px"})

    def show(self, pixels: Pixels, alt: str, caption: Sequence[str], problem: str = "") -> None:
        encoded = b64encode(png(pixels, level=1)).decode()
        self.frame = {"png": encoded, "alt": alt, "caption": "\n".join(caption), "problem": problem}


def close(widget: Any) -> None:
    """With its parts: ipywidgets keeps every open widget, and all that its callbacks refer to."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in [*getattr(widget, "children", ()), *parts]:
        if isinstance(part, widgets.Widget):
            close(part)
    widget.close()


def attempt(action: Callable[[], T], catching: type[Exception] = Exception) -> T | InputError:
    """The result, or why there is none. A callback's traceback would go unseen."""
    try:
        return action()
    except catching as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return InputError(f"{kind}{error}")


def result_of(outcome: T | InputError) -> T:
    if isinstance(outcome, InputError):
        raise InputError(str(outcome))  # a copy, or the stored one would gather tracebacks
    return outcome
