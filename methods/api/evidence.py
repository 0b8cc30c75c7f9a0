"""The names that can also be imported from here. Each topic has a module of its own."""

from methods.api.actions import ActionChangeSerializer, CorrectiveActions, CorrectiveActionSerializer, FailureSerializer
from methods.api.authorisations import Authorisations, AuthorisationSerializer
from methods.api.events import InstrumentEvents, ProcedureChanges, ProcedureChangeSerializer
from methods.api.judged import Figures, JudgedInput, JudgedSerializer, ProcedureFilters
from methods.api.verifications import CheckSerializer, VerificationFilters, Verifications, VerificationSerializer
from methods.api.voiding import Voidable, VoidingSerializer

__all__ = [
    "ActionChangeSerializer",
    "AuthorisationSerializer",
    "Authorisations",
    "CheckSerializer",
    "CorrectiveActionSerializer",
    "CorrectiveActions",
    "FailureSerializer",
    "Figures",
    "InstrumentEvents",
    "JudgedInput",
    "JudgedSerializer",
    "ProcedureChangeSerializer",
    "ProcedureChanges",
    "ProcedureFilters",
    "VerificationFilters",
    "VerificationSerializer",
    "Verifications",
    "Voidable",
    "VoidingSerializer",
]
