"""A released path to names that `yearclass.assessment` holds."""

from yearclass.assessment import Analysis, analyse

__all__ = ["Analysis", "analyse"]
