"""Readers and writers for users' data. Import them from `yearclass` itself."""

from yearclass._core.lazy import lazy_names
from yearclass._core.number_text import parse as parse

__getattr__, __dir__ = lazy_names(__name__, {})
