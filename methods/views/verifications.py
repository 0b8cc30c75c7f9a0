from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.errors import Fault, Invalid
from common.export import Rows
from common.filters import record_choice
from common.forms.series import has_pasted, pasted_series
from common.listing import Column, Table
from common.messages import Message
from common.views.base import Link, link
from common.views.reading import ListPage
from common.views.routes import prefilled
from common.views.writing import CalculatorPage, TablePage
from labs.models import Instrument, Signature
from labs.views.evidence import DocumentedPage
from methods.calc.acceptability import judge_replicates
from methods.calc.precision import Precision, limit_function
from methods.forms.verifications import RepeatabilityForm, ReplicatesForm, TruenessForm
from methods.models import Procedure, Verification
from methods.presenters import present_check
from methods.selectors.verifications import awaiting_signature
from methods.services import verifications
from methods.services.judging import choose_measurand
from methods.views.actions import action_link
from methods.views.signing import SecondPersonPage


def with_relations(checks: QuerySet) -> QuerySet:
    return checks.select_related("procedure", "instrument", "measurand").defer("precision", "figures")


class VerificationTable(Table):
    measured_at = Column(_("Measured at"), link=True)
    kind = Column(_("Kind"))
    procedure = Column(_("Procedure"), accessor="procedure__code")
    instrument = Column(_("Instrument"), accessor="instrument__code")
    measurand = Column(_("Measurand"), accessor="measurand__name")
    n = Column("n", figure=True)
    status = Column(_("Verdict"), order_by="passed")


class VerificationFilters(django_filters.FilterSet):
    procedure = record_choice(Procedure, _("Procedure"))
    instrument = record_choice(Instrument, _("Instrument"))
    kind = django_filters.ChoiceFilter(choices=Verification.Kind.choices, label=_("Kind"))
    state = django_filters.ChoiceFilter(
        choices=[("unsigned", _("Awaiting a signature"))],
        method=lambda checks, _name, _state: awaiting_signature(checks),
        label=_("State"),
    )


def check_links(**known: Any) -> list[Link]:
    return [
        Link(_("Check repeatability"), prefilled("repeatability-add", **known), Permission.RECORD),
        Link(_("Check trueness"), prefilled("trueness-add", **known), Permission.RECORD),
    ]


class VerificationList(ListPage):
    model = Verification
    table = VerificationTable
    filters = VerificationFilters
    search = ("procedure__code", "instrument__code", "material", "operator", "note")
    empty = _("A verification shows that an instrument measures as precisely, or as truly, as the standard says.")

    def records(self) -> QuerySet:
        return with_relations(super().records())

    def get_actions(self) -> list[Link]:
        return check_links()


class VerificationDetail(DocumentedPage):
    model = Verification
    template_name = "methods/verification.html"

    def get_actions(self) -> list[Link]:
        check = self.record
        actions = [*super().get_actions(), *action_link(check)]
        if check.suspends or check.voided_at:
            known = {
                "procedure": check.procedure_id,
                "instrument": check.instrument_id,
                "measurand": check.measurand_id,
            }
            actions.append(Link(_("Check again"), prefilled(f"{check.kind}-add", **known), Permission.RECORD))
        # Before the first release, its signature will cover the check, so the next step is on the checklist.
        is_released = check.procedure.locked
        actions.append(Link(_("To the procedure"), check.procedure.get_absolute_url(), primary=not is_released))
        if check.awaits_signature:
            actions.append(link(_("Sign"), "verification-sign", check.pk, needs=Permission.SIGN, primary=is_released))
        return actions

    def get_context(self) -> dict[str, Any]:
        return {"shown": present_check(self.record)}


class VerificationAdd(TablePage):
    model = Verification
    preview_template = "methods/verification_preview.html"
    preview_hint = _("The verdict and the plot appear here as you paste the results.")
    kind: str

    def template_rows(self) -> Rows:
        return [[_("Value")], [Decimal("8.8")], [Decimal("8.9")]]

    def _inputs(self, data: dict[str, Any]) -> tuple[dict[str, Any], Any, Any]:
        unit = choose_measurand(data["procedure"], data.get("measurand")).unit
        try:
            series, file = pasted_series(data, unit=unit, width=2 if data.get("in_pairs") else 1)
        except Invalid as refusal:
            if data.get("in_pairs") is False and refusal.faults[0].code == "column_unclear":
                refusal.faults = [*refusal.faults, Fault(Message("If they are duplicates, tick this."), "in_pairs")]
            raise
        return data | {"kind": self.kind, "values": series.values}, series, file

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if not has_pasted(data):
            return None
        if not (data["procedure"] and data["instrument"]):
            raise Invalid(Message("Choose the procedure and the instrument."))
        inputs, series, _file = self._inputs(data)
        return present_check(*verifications.draft_verification(actor=self.actor, **inputs), notes=series.notes)

    def save(self, data: dict[str, Any]) -> Any:
        inputs, series, file = self._inputs(data)
        check = verifications.record_verification(actor=self.actor, file=file, **inputs)
        self.tell(series.notes)
        return check


class RepeatabilityAdd(VerificationAdd):
    kind = Verification.Kind.REPEATABILITY
    form_class = RepeatabilityForm
    title = _("Check repeatability")
    intro = _("Ten or more results on one sample, by one person on one instrument, in short succession.")


class TruenessAdd(VerificationAdd):
    kind = Verification.Kind.TRUENESS
    form_class = TruenessForm
    title = _("Check trueness")
    intro = _("Results on a reference material, compared with its certified value.")

    def get_actions(self) -> list[Link]:
        return [*super().get_actions(), link(_("Add reference material"), "referencematerial-add")]


class VerificationSign(SecondPersonPage):
    model = Verification
    template_name = "methods/verification_sign.html"
    meaning = Signature.Meaning.CHECK
    title = _("Sign check")
    intro = _("The signature counts from the time of the check, so results measured since then can be issued.")

    def get_context(self) -> dict[str, Any]:
        return {"shown": present_check(self.record)}

    def save(self, data: dict[str, Any]) -> Any:
        return verifications.sign_verification(actor=self.actor, check=self.record, password=data["password"]).procedure


class Replicates(CalculatorPage):
    form_class = ReplicatesForm
    preview_template = "methods/replicates_preview.html"
    title = _("Replicate check")
    intro = _("Do two or more results agree within r, and what should be reported (ISO 5725-6)? Nothing is stored.")

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        stored, typed = data["stored"], data.get("r", "")
        if not has_pasted(data) or not (stored or typed):
            return None
        unit = stored.unit if stored else ""
        series, _file = pasted_series(data, unit=unit or None)
        statements = stored.precision() if stored else [Precision(R=data["r"], r=typed)]
        r = limit_function(statements, "r", matrix=data.get("matrix", ""), variables=data["variables"] or {}, unit=unit)
        judged = judge_replicates(series.values, r)
        return {
            "tone": "good" if judged.rule == "mean" else "warn",
            "verdict": judged.verdict(unit),
            "steps": judged.working(unit),
            "warnings": [*series.notes, *judged.warnings],
        }
