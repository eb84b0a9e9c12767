"""What every widget shares: how it is shown and closed, and how it survives a failure."""

from collections.abc import Callable
from typing import Any, TypeVar

import ipywidgets as widgets

from yearclass._core.errors import InputError
from yearclass.notebook_saving import WIDGET_VIEW
from yearclass.views._plot import Bundle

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
