"""The equations with labels, checks and results. Import them from `yearclass` itself."""

from yearclass._core.lazy import lazy_names

__getattr__, __dir__ = lazy_names(__name__, {})
