from interlab.models.proficiency import ParticipationPlan, ProficiencyTest

__all__ = ["ParticipationPlan", "ProficiencyTest"]
