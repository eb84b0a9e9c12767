"""What yearclass raises and warns with, and how it words lists of years."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike


class InputError(ValueError):
    """The input is impossible. The message names the value, its age and the way out."""

    __module__ = "yearclass"


class InputWarning(UserWarning):
    """The input is possible but implausible, or the result needs a word of explanation."""

    __module__ = "yearclass"


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keep our own warnings in a list. Unlike the filters of `warnings`, this is thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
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
