from common.views.routes import routes
from methods.views import methods, precision, procedures

urlpatterns = [
    *routes(
        "methods",
        "method",
        list=methods.MethodList,
        add=methods.MethodAdd,
        detail=methods.MethodDetail,
        edit=methods.MethodEdit,
        add_edition=methods.EditionAdd,
        add_measurand=methods.MeasurandAdd,
    ),
    *routes(
        "methods/measurands",
        "measurand",
        edit=methods.MeasurandEdit,
        remove=methods.MeasurandRemove,
        add_precision=precision.PrecisionAdd,
    ),
    *routes(
        "methods/precision",
        "precisionstatement",
        correct=precision.PrecisionCorrect,
        withdraw=precision.PrecisionWithdraw,
    ),
    *routes(
        "procedures",
        "procedure",
        add=procedures.ProcedureAdd,
        edit=procedures.ProcedureEdit,
        add_scope=procedures.ScopeAdd,
    ),
    *routes("procedures/scope", "scopeentry", edit=procedures.ScopeEdit, remove=procedures.ScopeRemove),
]
