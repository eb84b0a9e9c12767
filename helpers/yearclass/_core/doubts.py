"""A warning as a value: it can be kept, compared and ranked before anyone is told."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.errors import InputWarning, Place
from yearclass._core.lock import GLOBAL_SETTINGS

# These tell a programmer of a coming change, and say nothing of the result.
_NOTICES = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)


class Doubt(str):
    """A warning's text, with the `kind` and `place` that its InputWarning has."""

    kind: str
    place: Place

    def __new__(
        cls, text: str, kind: str, name: str = "", *, years: ArrayLike = (), ages: ArrayLike = ()
    ) -> Self:
        doubt = super().__new__(cls, text)
        at = (tuple(np.unique(labels).tolist()) for labels in (years, ages))
        doubt.kind, doubt.place = kind, Place(name, *at)
        return doubt

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str(self), self.kind


def doubts_in(notes: Iterable[str]) -> list[Doubt]:
    return [note for note in notes if isinstance(note, Doubt)]


def merged(doubts: Iterable[Doubt]) -> list[Doubt]:
    """The first of each kind at each place, however the others are worded."""
    first: dict[tuple[str, Place], Doubt] = {}
    for doubt in doubts:
        first.setdefault((doubt.kind, doubt.place), doubt)
    return list(first.values())


_collected: ContextVar[list[Doubt] | None] = ContextVar("collected", default=None)


def warn(
    text: str, kind: str, name: str = "", *, years: ArrayLike = (), ages: ArrayLike = ()
) -> None:
    """`name`, `years` and `ages` are the place that it concerns."""
    warn_of([Doubt(text, kind, name, years=years, ages=ages)])


def warn_of(doubts: Iterable[Doubt]) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    if (kept := _collected.get()) is not None:
        kept += [doubt for doubt in dict.fromkeys(doubts) if doubt not in kept]
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("yearclass."):
        frame, level = frame.f_back, level + 1
    for doubt in doubts:
        warning = InputWarning(str(doubt))
        warning.kind, warning.place = doubt.kind, doubt.place
        warnings.warn(warning, stacklevel=level)


@contextmanager
def collected_warnings(*, from_anyone: bool = False) -> Iterator[list[Doubt]]:
    """Keep our own warnings in a list, each once. Threads can do so side by side.

    `from_anyone` is for running a user's function. Its own warnings are kept too, and its filters
    apply to ours, so all go through Python's machinery, one thread at a time.
    """
    kept: list[Doubt] = []
    token = _collected.set(None if from_anyone else kept)
    try:
        with _caught_in(kept) if from_anyone else nullcontext():
            yield kept
    finally:
        _collected.reset(token)


@contextmanager
def _caught_in(kept: list[Doubt]) -> Iterator[None]:
    notices: list[tuple[Any, type[Warning], str, int]] = []

    def keep(message: Any, category: type[Warning], *source: Any, **_: Any) -> None:
        if issubclass(category, _NOTICES):
            notices.append((message, category, source[0], source[1]))
        elif (doubt := Doubt(str(message), getattr(message, "kind", "other"))) not in kept:
            doubt.place = getattr(message, "place", doubt.place)
            kept.append(doubt)

    with GLOBAL_SETTINGS, warnings.catch_warnings(action="always"):
        warnings.showwarning = keep
        yield
    for notice in notices:  # now under the user's own filters
        warnings.warn_explicit(*notice, registry=_notices_given)


_notices_given: dict[Any, Any] = {}
