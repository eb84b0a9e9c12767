"""A released path to the `analyse` command."""

from yearclass.assessment._command import CHOICES, READING, run
from yearclass.files.fetch import PUBLISHED_STOCKS

__all__ = ["CHOICES", "PUBLISHED_STOCKS", "READING", "run"]
