"""Readers and writers for users' data. Import them from `yearclass` itself."""

from yearclass.files._numbers import parse as parse  # a quiz reads numbers as the readers do
