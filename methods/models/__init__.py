from methods.models.authorisations import Authorisation
from methods.models.control import ControlChart, ControlPeriod, ControlValue
from methods.models.experiments import Experiment
from methods.models.methods import Measurand, Method, PrecisionStatement
from methods.models.procedures import AffectedProcedure, ControlMeasure, Procedure, ProcedureChange, ScopeEntry
from methods.models.verifications import Verification

__all__ = [
    "AffectedProcedure",
    "Authorisation",
    "ControlChart",
    "ControlMeasure",
    "ControlPeriod",
    "ControlValue",
    "Experiment",
    "Measurand",
    "Method",
    "PrecisionStatement",
    "Procedure",
    "ProcedureChange",
    "ScopeEntry",
    "Verification",
]
