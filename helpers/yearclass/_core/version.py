"""The one place where the version is written. The build reads it here."""

__version__ = "0.4.0"
