"""What yearclass raises and warns with, and how it words lists of years."""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike


class InputError(ValueError):
    """The input is impossible. The message names the value, its age and the way out."""

    __module__ = "yearclass"

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows. The fault is in the input, so our own lines would only bury it."""
        return [f"InputError: {self}"]


class InputWarning(UserWarning):
    """The input is possible but implausible, or the result needs a word of explanation."""

    __module__ = "yearclass"


class Doubt(str):
    """A warning that weighs less than a fault in the input: from 9 down to 0, for a mere note."""

    weight: int

    @classmethod
    def of(cls, weight: int, message: str) -> "Doubt":
        doubt = cls(message)
        doubt.weight = weight
        return doubt


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
# Python's warning filters and matplotlib's settings are each one for the whole process.
GLOBAL_SETTINGS = threading.RLock()


@contextmanager
def collected_warnings(*, from_anyone: bool = False) -> Iterator[list[str]]:
    """Keep our own warnings in a list, each once. Threads can do so side by side.

    `from_anyone` is for running a user's function. Its own warnings are kept too, and its filters
    apply to ours, so all go through Python's machinery, one thread at a time.
    """
    messages: list[str] = []
    with ExitStack() as stack:
        stack.callback(_collected.reset, _collected.set(None if from_anyone else messages))
        if from_anyone:
            stack.enter_context(GLOBAL_SETTINGS)
            stack.enter_context(warnings.catch_warnings(action="always"))
            warnings.showwarning = lambda message, *_, **__: _keep(messages, str(message))
        yield messages


def _keep(messages: list[str], message: str) -> None:
    if message not in messages:
        messages.append(message)


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    if (messages := _collected.get()) is not None:
        _keep(messages, message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("yearclass."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def as_ranges(numbers: ArrayLike) -> str:
    """As in "1970 to 1972, 1975"."""
    distinct = np.unique(numbers)
    groups = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    return ", ".join(
        f"{group[0]}" if group.size == 1 else f"{group[0]} to {group[-1]}" for group in groups
    )
