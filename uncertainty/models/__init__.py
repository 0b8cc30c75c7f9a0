from uncertainty.models.estimates import Estimate, EstimateChoice
from uncertainty.models.impact import ImpactDecision
from uncertainty.models.releases import Release
from uncertainty.models.statements import Statement

__all__ = ["Estimate", "EstimateChoice", "ImpactDecision", "Release", "Statement"]
