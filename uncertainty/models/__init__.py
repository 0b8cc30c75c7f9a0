from uncertainty.models.estimates import Estimate
from uncertainty.models.impact import ImpactDecision
from uncertainty.models.releases import Release
from uncertainty.models.statements import Statement

__all__ = ["Estimate", "ImpactDecision", "Release", "Statement"]
