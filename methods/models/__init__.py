from methods.models.methods import Measurand, Method, PrecisionStatement
from methods.models.procedures import Procedure, ScopeEntry

__all__ = ["Measurand", "Method", "PrecisionStatement", "Procedure", "ScopeEntry"]
