"""What yearclass raises and warns with."""

from typing import NamedTuple


class InputError(ValueError):
    """The input is impossible. The message names the value, its age and the way out."""

    __module__ = "yearclass"

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows. The fault is in the input, so our own lines would only bury it."""
        return [f"InputError: {self}"]


class Place(NamedTuple):
    """What a warning concerns: an input by name, and its years and ages. Any may be empty."""

    name: str = ""
    years: tuple[int, ...] = ()
    ages: tuple[int, ...] = ()


class InputWarning(UserWarning):
    """The input is possible but implausible, or the result needs a word of explanation.

    `kind` is a short name that stays the same when the wording changes. `place` has the `name` of
    the input that it concerns, and its `years` and `ages`.
    """

    __module__ = "yearclass"

    kind: str = "other"
    place: Place = Place()
