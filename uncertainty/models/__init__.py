from uncertainty.models.estimates import Estimate
from uncertainty.models.statements import Statement

__all__ = ["Estimate", "Statement"]
