"""The routes under /api/v1/."""

from typing import Any

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.routers import SimpleRouter

from common.api.docs import DocsPage
from common.api.json import ExactJSONParser
from common.api.schema import UPLOAD
from common.api.series import UploadParser
from interlab.api.calculations import ProficiencyCalculation
from interlab.api.proficiency import ParticipationPlans, ProficiencyTests
from interlab.api.studies import Studies
from interlab.api.study_calculations import ConsensusCalculation, PrecisionStudyCalculation
from labs.api.audit import AuditTrail
from labs.api.evidence import Attachments, ReferenceMaterials, Signatures
from labs.api.instruments import Instruments
from labs.api.jobs import Jobs
from methods.api.actions import CorrectiveActions
from methods.api.authorisations import Authorisations
from methods.api.calculations import AcceptabilityCalculation, RepeatabilityCalculation, TruenessCalculation
from methods.api.calibration import BlanksCalculation, CalibrationCalculation, LegalLimitCalculation
from methods.api.control import ControlCharts, ControlValues
from methods.api.control_calculation import ControlChartCalculation
from methods.api.events import InstrumentEvents, ProcedureChanges
from methods.api.experiment_records import Experiments
from methods.api.methods import Methods, Procedures
from methods.api.validation_calculations import (
    DetectionCalculation,
    LevelsCalculation,
    RobustnessCalculation,
    ScreeningCalculation,
    SecondMethodCalculation,
    SpikingCalculation,
)
from methods.api.verifications import Verifications
from reports.api.calculator import ConformityCalculation
from reports.api.reports import Reports
from reports.api.samples import OtherResults, Samples
from reports.api.specifications import Specifications
from review.api.dossiers import Dossiers
from review.api.findings import AuditFindings
from review.api.invitations import Invitations
from review.api.scope import ScopeRows, Timelines
from review.api.selftest import SelftestRecord, SelftestResult
from review.api.trace import Recomputations
from review.api.verification import IntegrityChecks
from uncertainty.api.budget import BudgetCalculation
from uncertainty.api.calculator import StatementCalculation
from uncertainty.api.estimates import Estimates
from uncertainty.api.impact import TouchedStatements
from uncertainty.api.own_data import DifferenceCalculation, NordtestCalculation
from uncertainty.api.releases import Releases, Standings
from uncertainty.api.rules import Rules
from uncertainty.api.statements import Statements
from uncertainty.api.validations import Validations

RESOURCES = {
    "statements": Statements,
    "samples": Samples,
    "other-results": OtherResults,
    "reports": Reports,
    "specifications": Specifications,
    "procedures": Procedures,
    "methods": Methods,
    "instruments": Instruments,
    "estimates": Estimates,
    "control-charts": ControlCharts,
    "control-values": ControlValues,
    r"impact/(?P<kind>[a-z.]+)/(?P<id>[0-9]{1,18})": TouchedStatements,
    "standing": Standings,
    "scope": ScopeRows,
    "timelines": Timelines,
    "releases": Releases,
    "rules": Rules,
    "verifications": Verifications,
    "validations": Validations,
    "experiments": Experiments,
    "proficiency-tests": ProficiencyTests,
    "studies": Studies,
    "participation-plans": ParticipationPlans,
    "corrective-actions": CorrectiveActions,
    "instrument-events": InstrumentEvents,
    "procedure-changes": ProcedureChanges,
    "reference-materials": ReferenceMaterials,
    "authorisations": Authorisations,
    "signatures": Signatures,
    "attachments": Attachments,
    "dossiers": Dossiers,
    "jobs": Jobs,
    "invitations": Invitations,
    "audit-findings": AuditFindings,
    "recomputations": Recomputations,
    "audit-trail": AuditTrail,
    "integrity-checks": IntegrityChecks,
}
CALCULATIONS = {
    "statement": StatementCalculation,
    "conformity": ConformityCalculation,
    "repeatability": RepeatabilityCalculation,
    "acceptability": AcceptabilityCalculation,
    "trueness": TruenessCalculation,
    "proficiency": ProficiencyCalculation,
    "control-chart": ControlChartCalculation,
    "precision-study": PrecisionStudyCalculation,
    "consensus": ConsensusCalculation,
    "nordtest": NordtestCalculation,
    "difference": DifferenceCalculation,
    "budget": BudgetCalculation,
    "calibration": CalibrationCalculation,
    "blanks": BlanksCalculation,
    "legal-limit": LegalLimitCalculation,
    "second-method": SecondMethodCalculation,
    "spiking": SpikingCalculation,
    "levels": LevelsCalculation,
    "detection": DetectionCalculation,
    "robustness": RobustnessCalculation,
    "screening": ScreeningCalculation,
}


def _takes_both(view: Any) -> bool:
    return {ExactJSONParser, UploadParser} <= set(view.parser_classes)


router = SimpleRouter()
for prefix, resource in RESOURCES.items():
    router.register(prefix, resource, basename=f"api-{prefix.partition('/')[0]}")

# The same views once more: the schema describes their multipart form at this second address.
UPLOADS = {
    **{name: view.as_view({"post": "create"}) for name, view in RESOURCES.items() if _takes_both(view)},
    **{f"calc/{name}": view.as_view() for name, view in CALCULATIONS.items() if _takes_both(view)},
}

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(content_negotiation_class=DefaultContentNegotiation), name="api-schema"),
    path("docs/", DocsPage.as_view(url_name="api-schema"), name="api-docs"),
    *(path(f"calc/{name}/", view.as_view(), name=f"api-calc-{name}") for name, view in CALCULATIONS.items()),
    *(path(f"{name}/{UPLOAD}", view, name=f"api-{name.replace('/', '-')}-upload") for name, view in UPLOADS.items()),
    path("selftest/", SelftestResult.as_view(), name="api-selftest"),
    path("selftest/pdf/", SelftestRecord.as_view(), name="api-selftest-pdf"),
    path("", include(router.urls)),
]
