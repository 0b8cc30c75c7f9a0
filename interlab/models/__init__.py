from interlab.models.proficiency import ParticipationPlan, ProficiencyTest
from interlab.models.studies import Exclusion, Study, StudyLevel, StudyPrecision

__all__ = ["Exclusion", "ParticipationPlan", "ProficiencyTest", "Study", "StudyLevel", "StudyPrecision"]
