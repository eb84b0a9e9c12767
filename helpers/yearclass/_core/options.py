"""Name an option in a message as its reader knows it: a keyword, a flag, a field or a symbol."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_flags: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)
_fields: ContextVar[Mapping[str, str] | None] = ContextVar("fields", default=None)
_in_symbols: ContextVar[bool] = ContextVar("in_symbols", default=False)
_SYMBOLS = {
    "F_terminal": "terminal F",
    "L_inf": "L∞",
    "t0": "t₀",
    "t_e": "tₑ",
    "t_max": "tₘₐₓ",
    "t_r": "tᵣ",
    "t_s": "tₛ",
    "<=": "≤",
}
# What a form's menus say for no and for yes.
ANSWERS = {
    "plus_group": ("is one age", "is a plus group"),
    "discards": ("leave them out", "add them"),
}


@contextmanager
def naming_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """Messages made in here are for the command line. `flags` gives the flag of each keyword."""
    token = _flags.set(flags)
    try:
        yield
    finally:
        _flags.reset(token)


@contextmanager
def naming_fields(fields: Mapping[str, str] | None) -> Iterator[None]:
    """Messages made in here are for a form's user. `fields` gives the label of each keyword."""
    token = _fields.set(fields)
    try:
        yield
    finally:
        _fields.reset(token)


def form_fields() -> Mapping[str, str] | None:
    """Those of the form that messages are being made for, if any."""
    return _fields.get()


@contextmanager
def naming_symbols() -> Iterator[None]:
    """Messages made in here are for an explorer's reader, who sees no code."""
    token = _in_symbols.set(True)
    try:
        yield
    finally:
        _in_symbols.reset(token)


def symbol(name: str) -> str:
    """As in "t_s", or in an explorer "tₛ"."""
    return _SYMBOLS.get(name, name) if _in_symbols.get() else name


def argument(name: str) -> str:
    """The bare name, as in "seed is -1"."""
    if fields := form_fields():
        return f'the form\'s "{fields[name]}"' if name in fields else f"{name} (in Python)"
    flags = _flags.get()
    return name if flags is None else flags.get(name, f"{name} (in Python)")


def option(name: str, value: object = None) -> str:
    """As in `sheet=` or `decimal=","`; at the command line, `--sheet` or `--decimal=","`."""
    flags, fields = _flags.get(), form_fields()
    if fields and name in fields:
        return argument(name) if value is None else f"{_entry(name, value)} to {argument(name)}"
    if flags is None or name not in flags:
        keyword = f"{name}={'' if value is None else _typed(value)}"
        return keyword if flags is None and not fields else f"{keyword} (in Python)"
    flag = flags[name]
    # The command's plus group accumulates.
    if value is None or isinstance(value, bool) or value == "accumulate":
        return flag.replace("--", "--no-") if value is False else flag
    if isinstance(value, Mapping):
        value = [f"{key}={each}" for key, each in value.items()]
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag}={_typed(each)}" for each in values)


def _entry(name: str, value: object) -> str:
    """What to choose, tick or type in a form."""
    if name in ANSWERS:
        return _typed(ANSWERS[name][bool(value)])
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={each}" for key, each in value.items())
    if isinstance(value, list):
        return " ".join(map(str, value))
    return "a tick" if value is True else _typed(value)


def _typed(value: object) -> str:
    return str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
