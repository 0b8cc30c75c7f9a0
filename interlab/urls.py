from common.views.routes import routes
from interlab.views import plans, proficiency, proficiency_import, studies, study_steps

urlpatterns = [
    *routes(
        "proficiency-tests",
        "proficiencytest",
        list=proficiency.ProficiencyList,
        add=proficiency.RoundAdd,
        import_=proficiency_import.ProficiencyImport,
        detail=proficiency.ProficiencyDetail,
        void=proficiency.ProficiencyVoid,
    ),
    *routes("proficiency-tests/comparisons", "comparison", add=proficiency.ComparisonAdd),
    *routes(
        "proficiency-tests/plan",
        "participationplan",
        list=plans.PlanList,
        add=plans.PlanAdd,
        edit=plans.PlanEdit,
        remove=plans.PlanRemove,
    ),
    *routes(
        "studies",
        "study",
        list=studies.StudyList,
        add=studies.StudyAdd,
        detail=studies.StudyDetail,
        edit=studies.StudyEdit,
        drawing=studies.StudyDrawing,
        results=studies.StudyResults,
        exclude=study_steps.Exclude,
        finish=study_steps.Finish,
        reopen=study_steps.Reopen,
        documents=study_steps.Documents,
        to_precision=study_steps.ToPrecision,
        to_proficiency=study_steps.ToProficiency,
    ),
    *routes("studies/levels", "studylevel", detail=studies.LevelDetail),
    *routes("studies/exclusions", "exclusion", remove=study_steps.TakeBack),
]
