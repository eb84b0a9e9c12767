"""Count fish from their catches, by the methods of classic papers on fish mortality.

Age is the last axis of every array; leading axes are replicates and broadcast. M, F and Z are
instantaneous rates per year; n, m and A are annual fractions.
"""

from typing import TYPE_CHECKING

from yearclass import equations as equations
from yearclass._core.errors import InputError, InputWarning
from yearclass._core.lazy import lazy_names
from yearclass._core.version import __version__ as __version__
from yearclass.methods.apparent_z import CorrectedF, correct_apparent_z
from yearclass.methods.catch_curve import CatchCurveFit, catch_curve
from yearclass.methods.centrifugal import CentrifugalResult, centrifugal
from yearclass.methods.chapman_robson import (
    ChapmanRobsonEstimate,
    SurvivalEstimate,
    chapman_robson,
    heincke,
)
from yearclass.methods.depletion import DepletionFit, delury, leslie
from yearclass.methods.equilibrium import (
    AgeComposition,
    SteadyPopulation,
    age_composition,
    population_from_landings,
)
from yearclass.methods.growth import age_at_length
from yearclass.methods.life_history import MortalityEstimates, estimate_M
from yearclass.methods.mortality_regression import MortalityRegression, regress_mortality
from yearclass.methods.mortality_shape import shape_M
from yearclass.methods.per_recruit import PerRecruitResult, per_recruit
from yearclass.methods.sensitivity import Sensitivity
from yearclass.methods.simulation import SimulatedStock, simulate_stock
from yearclass.methods.study import StudyResult, run_study
from yearclass.methods.tretyak_curve import FittedTretyakCurve, TretyakCurve
from yearclass.methods.vpa import CohortResult, pope, vpa
from yearclass.methods.vpa_matrix import MatrixResult, vpa_matrix
from yearclass.methods.weighted_z import MeanZ, weighted_z
from yearclass.methods.year_classes import by_year_class
from yearclass.methods.z_on_effort import (
    EffortRegression,
    EffortRegressionWithCovariate,
    z_on_effort,
)

# The toolkits load when they are first used. Editors see their names here.
if TYPE_CHECKING:
    from yearclass import assessment as assessment
    from yearclass import files as files
    from yearclass import papers as papers
    from yearclass.assessment import Analysis, Retrospective, TunedResult, analyse, tuned_vpa
    from yearclass.assessment._state_space import StateSpaceResult, state_space
    from yearclass.files.fetch import fetch_stock
    from yearclass.files.lowestoft import Fleet, read_tuning
    from yearclass.files.stock import Stock, read_index, read_stock
    from yearclass.files.tables import read_series, read_table
    from yearclass.files.writers import save_results, write_table
    from yearclass.files.year_class import read_year_class
    from yearclass.publish._claims_file import read_claims
    from yearclass.publish._homework._class import Homework
    from yearclass.publish._homework._marks import HomeworkMarks
    from yearclass.publish._homework._problem import HomeworkProblem
    from yearclass.publish._save_report import save_report
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "assessment": ["Analysis", "Retrospective", "TunedResult", "analyse", "tuned_vpa"],
            "assessment._state_space": ["StateSpaceResult", "state_space"],
            "files.fetch": ["fetch_stock"],
            "files.lowestoft": ["Fleet", "read_tuning"],
            "files.stock": ["Stock", "read_index", "read_stock"],
            "files.tables": ["read_series", "read_table"],
            "files.writers": ["save_results", "write_table"],
            "files.year_class": ["read_year_class"],
            "publish._claims_file": ["read_claims"],
            "publish._homework._class": ["Homework"],
            "publish._homework._marks": ["HomeworkMarks"],
            "publish._homework._problem": ["HomeworkProblem"],
            "publish._save_report": ["save_report"],
        },
    )

__all__ = [
    "AgeComposition",
    "Analysis",
    "CatchCurveFit",
    "CentrifugalResult",
    "ChapmanRobsonEstimate",
    "CohortResult",
    "CorrectedF",
    "DepletionFit",
    "EffortRegression",
    "EffortRegressionWithCovariate",
    "FittedTretyakCurve",
    "Fleet",
    "Homework",
    "HomeworkMarks",
    "HomeworkProblem",
    "InputError",
    "InputWarning",
    "MatrixResult",
    "MeanZ",
    "MortalityEstimates",
    "MortalityRegression",
    "PerRecruitResult",
    "Retrospective",
    "Sensitivity",
    "SimulatedStock",
    "StateSpaceResult",
    "SteadyPopulation",
    "Stock",
    "StudyResult",
    "SurvivalEstimate",
    "TretyakCurve",
    "TunedResult",
    "age_at_length",
    "age_composition",
    "analyse",
    "by_year_class",
    "catch_curve",
    "centrifugal",
    "chapman_robson",
    "correct_apparent_z",
    "delury",
    "estimate_M",
    "fetch_stock",
    "heincke",
    "leslie",
    "per_recruit",
    "pope",
    "population_from_landings",
    "read_claims",
    "read_index",
    "read_series",
    "read_stock",
    "read_table",
    "read_tuning",
    "read_year_class",
    "regress_mortality",
    "run_study",
    "save_report",
    "save_results",
    "shape_M",
    "simulate_stock",
    "state_space",
    "tuned_vpa",
    "vpa",
    "vpa_matrix",
    "weighted_z",
    "write_table",
    "z_on_effort",
]
