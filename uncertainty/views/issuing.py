"""Pages that word a result while it is typed."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.dates import Moment
from common.display import say
from common.errors import Invalid
from common.export import download_pdf
from common.hashing import digest
from common.messages import Message
from common.views.writing import CalculatorPage, FormPage
from labs.services.idempotency import once
from uncertainty.forms.calculator import CalculatorForm, calculator_inputs
from uncertainty.forms.statements import VARIABLE, CorrectionForm, StatementForm, measurement_from
from uncertainty.models import Statement
from uncertainty.services.calculator import calculate_statement
from uncertainty.services.statements import Drafting, issue_statement
from uncertainty.snippets import both_forms, snippet_of


class SentencePage(FormPage):
    """Its preview has `stated`, `language` and `steps`, and can be had as a PDF that carries `caution`."""

    preview_template = "uncertainty/sentence_preview.html"
    preview_hint = _("The sentence for the report appears here as you type.")
    caution: Message

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "pdf" not in request.POST:
            return super().post(request, *args, **kwargs)
        form = self.get_form(data=request.POST)
        if (shown := self.previewed(form)) is None:
            return self.show(form, status=400)
        snippet = snippet_of(
            shown["stated"], form=request.POST["pdf"], language=shown["language"], caution=self.caution
        )
        return download_pdf(snippet.pdf(), name="Messwerk")

    def worded(self, stated: Any, language: str, steps: Any) -> dict[str, Any]:
        return {"stated": stated, "language": language, "forms": both_forms(stated, language), "steps": steps}


class Calculator(SentencePage, CalculatorPage):
    form_class = CalculatorForm
    title = _("Calculator")
    intro = _("The same figures as in a statement, for any method or any R. Nothing is stored.")
    caution = Message("Not released: these figures are for information only.")

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if data["value"] is None or not (data["stored"] or data["R"]):
            return None
        inputs = calculator_inputs(data)
        calculated = calculate_statement(**inputs)
        return self.worded(calculated.stated, inputs.get("language", "de"), calculated.working())


class StatementAdd(SentencePage):
    model: Any = Statement
    form_class: Any = StatementForm
    title = _("New statement")
    submit_label = _("Issue statement")
    done = _("The statement has been issued.")
    refusal_heading = _("No statement can be issued:")
    caution = Message("Preview: not issued yet.")

    def get_initial(self) -> dict[str, Any]:
        """A technician mostly goes on with what they measured last."""
        if "procedure" in self.request.GET:
            return {}
        latest = self.records().values("procedure", "instrument")
        return latest.filter(pk=self.request.session.get("last_statement")).first() or latest.first() or {}

    def measurement(self, data: dict[str, Any]) -> Any:
        return measurement_from(data)

    def previewed_measurement(self, data: dict[str, Any]) -> Any:
        return self.measurement(data)

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if data["value"] is None or data["procedure"] is None:
            return None
        if data["instrument"] is None:
            raise Invalid(Message("Choose the instrument."), field="instrument")
        measurement = self.previewed_measurement(data)
        draft = Drafting(self.actor, [measurement]).draft(measurement)
        return self.worded(draft, draft.language, draft.working())

    def save(self, data: dict[str, Any]) -> Any:
        def issue() -> bytes:
            return b"%d" % issue_statement(actor=self.actor, measurement=self.measurement(data)).pk

        # A double click sends the same key and entries. Other entries after "back" are a new statement.
        sent = digest({name: say(value) for name, value in data.items()})
        pk = int(once(actor=self.actor, key=sent if data["key"] else None, fingerprint=lambda: sent, action=issue))
        self.request.session["last_statement"] = pk
        return reverse("statement-detail", args=[pk])


class StatementCorrect(StatementAdd):
    form_class = CorrectionForm
    title = _("Correct statement")
    intro = _("The old statement stays on record, marked as superseded by the new one.")

    def get_initial(self) -> dict[str, Any]:
        old = self.record
        kept = {name: getattr(old, name) for name in ("sample", "matrix", "operator", "replicates", "language")}
        return kept | {
            "procedure": old.procedure_id,
            "instrument": old.instrument_id,
            "measurand": old.estimate.name,
            "value": f"{old.censor} {say(old.value)}".strip(),
            "measured_at": Moment(old.measured_at, old.date_only),
            **{VARIABLE + name: value for name, value in old.result.variables.items()},
        }

    def get_form(self, **options: Any) -> Any:
        form = super().get_form(**options)
        form.fields["measured_at"].shown_for = Moment(self.record.measured_at, self.record.date_only)
        return form

    def measurement(self, data: dict[str, Any]) -> Any:
        return measurement_from(data, supersedes=self.record.pk)

    def previewed_measurement(self, data: dict[str, Any]) -> Any:
        """The reason may still be missing."""
        return self.measurement(data | {"reason": "…"})
