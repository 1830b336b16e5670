"""Says, with proof, what a time-stepping method is.

>>> import kutta
>>> kutta.load("ssprk2:30").ssp_coefficient
Fraction(29, 1)
"""

from ._answer import Answer, Formula, Irrational
from ._build import Additive, LinearlyImplicit, Multistep, Rosenbrock, RungeKutta, ShuOsher, from_nodepy
from ._check import Report, assert_claims, check
from ._core import VERSION, KuttaError, catalogue, verify
from ._method import Method, load, loads
from ._runs import Picture, plot, run
from ._search import Finding, design, optimize, sweep

__version__ = VERSION

__all__ = [
    "Additive",
    "Answer",
    "Finding",
    "Formula",
    "Irrational",
    "KuttaError",
    "LinearlyImplicit",
    "Method",
    "Multistep",
    "Picture",
    "Report",
    "Rosenbrock",
    "RungeKutta",
    "ShuOsher",
    "assert_claims",
    "catalogue",
    "check",
    "design",
    "from_nodepy",
    "load",
    "loads",
    "optimize",
    "plot",
    "run",
    "sweep",
    "verify",
]
