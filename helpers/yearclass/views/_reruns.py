"""Find what a notebook's cell made when it last ran, so that a user's choices outlive Run All."""

import builtins
from collections import Counter
from typing import Any, TypeVar

T = TypeVar("T")
_made: dict[tuple[str, type, int], Any] = {}
_counts: Counter[tuple[str, type]] = Counter()  # a cell may make several of a kind


def replaced_by(new: T) -> T | None:
    """What stood in the place of `new`. None at first, and wherever cells have no identity."""
    shell = getattr(builtins, "get_ipython", lambda: None)()  # IPython puts it there
    request = getattr(shell, "parent_header", {})
    if not (cell := request.get("metadata", {}).get("cellId")):
        return None
    run = request["header"]["msg_id"], type(new)
    _counts[run] += 1
    place = cell, type(new), _counts[run]
    old: T | None = _made.get(place)
    _made[place] = new
    return old
