"""Count fish from their catches, by the methods of classic papers on fish mortality.

Age is the last axis of every array; leading axes are replicates and broadcast. M, F and Z are
instantaneous rates per year; n, m and A are annual fractions.
"""

from yearclass.methods._errors import InputError, InputWarning
from yearclass.methods.apparent_z import correct_apparent_z
from yearclass.methods.centrifugal import centrifugal
from yearclass.methods.equilibrium import age_composition, population_from_landings
from yearclass.methods.growth import age_at_length
from yearclass.methods.life_history import estimate_M
from yearclass.methods.mortality_regression import regress_mortality
from yearclass.methods.per_recruit import per_recruit
from yearclass.methods.tretyak_curve import TretyakCurve
from yearclass.methods.vpa import pope, vpa

__all__ = [
    "InputError",
    "InputWarning",
    "TretyakCurve",
    "age_at_length",
    "age_composition",
    "centrifugal",
    "correct_apparent_z",
    "estimate_M",
    "per_recruit",
    "pope",
    "population_from_landings",
    "regress_mortality",
    "vpa",
]
