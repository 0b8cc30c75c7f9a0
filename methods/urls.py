from django.urls import path

from common.views.routes import routes
from methods.views import actions, authorisations, methods, precision, procedures, signing, verifications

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
        add_control=procedures.ControlMeasureAdd,
        add_change=procedures.ChangeAdd,
    ),
    *routes("procedures/control", "controlmeasure", remove=procedures.ControlMeasureRemove),
    *routes("procedures/changes", "procedurechange", detail=procedures.ChangeDetail, void=signing.ChangeVoid),
    *routes("instruments/events", "instrumentevent", void=signing.EventVoid),
    *routes(
        "verifications",
        "verification",
        list=verifications.VerificationList,
        detail=verifications.VerificationDetail,
        sign=verifications.VerificationSign,
        void=signing.VerificationVoid,
    ),
    *routes("verifications/repeatability", "repeatability", add=verifications.RepeatabilityAdd),
    *routes("verifications/trueness", "trueness", add=verifications.TruenessAdd),
    path("replicates/", verifications.Replicates.as_view(), name="replicates"),
    *routes(
        "corrective-actions",
        "correctiveaction",
        list=actions.ActionList,
        add=actions.ActionAdd,
        detail=actions.ActionDetail,
        edit=actions.ActionEdit,
        sign=actions.ActionSign,
        continue_=actions.ActionContinue,
    ),
    path("corrective-actions/add/<str:kind>/<id:pk>/", actions.ActionOpen.as_view(), name="correctiveaction-open"),
    *routes(
        "authorisations",
        "authorisation",
        list=authorisations.AuthorisationList,
        add=authorisations.AuthorisationAdd,
        detail=authorisations.AuthorisationDetail,
        revoke=authorisations.AuthorisationRevoke,
    ),
    *routes("procedures/scope", "scopeentry", edit=procedures.ScopeEdit, remove=procedures.ScopeRemove),
]
