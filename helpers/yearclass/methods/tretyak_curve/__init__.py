"""Tretyak's (2000) natural mortality as a function of age."""

from yearclass.methods.tretyak_curve._curve import FittedTretyakCurve, TretyakCurve

__all__ = ["FittedTretyakCurve", "TretyakCurve"]
