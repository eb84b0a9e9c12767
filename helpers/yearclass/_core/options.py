"""Name an option in a message as its reader would type it: a keyword, or a flag of the command."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_flags: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)


@contextmanager
def naming_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """Messages made in here are for the command line. `flags` gives the flag of each keyword."""
    token = _flags.set(flags)
    try:
        yield
    finally:
        _flags.reset(token)


def argument(name: str) -> str:
    """The bare name, as in "seed is -1"."""
    flags = _flags.get()
    return name if flags is None else flags.get(name, f"{name} (in Python)")


def option(name: str, value: object = None) -> str:
    """As in `sheet=` or `decimal=","`; at the command line, `--sheet` or `--decimal=","`."""
    flags = _flags.get()
    if flags is None or name not in flags:
        keyword = f"{name}={'' if value is None else _typed(value)}"
        return keyword if flags is None else f"{keyword} (in Python)"
    flag = flags[name]
    # The command's plus group accumulates.
    if value is None or isinstance(value, bool) or value == "accumulate":
        return flag.replace("--", "--no-") if value is False else flag
    if isinstance(value, Mapping):
        value = [f"{key}={each}" for key, each in value.items()]
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag}={_typed(each)}" for each in values)


def _typed(value: object) -> str:
    return str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
