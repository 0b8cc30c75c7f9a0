from common.views.routes import routes
from interlab.views import plans, proficiency, proficiency_import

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
]
