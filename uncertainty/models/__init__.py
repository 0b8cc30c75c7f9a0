from uncertainty.models.estimates import Estimate, EstimateChoice
from uncertainty.models.impact import ImpactDecision
from uncertainty.models.releases import Release
from uncertainty.models.statements import Statement
from uncertainty.models.validations import Finding, Validation

__all__ = ["Estimate", "EstimateChoice", "Finding", "ImpactDecision", "Release", "Statement", "Validation"]
