"""A released path to the other commands."""

from yearclass.publish._commands import export as export
from yearclass.publish._commands import report as report
from yearclass.publish._commands import serve as serve
