"""From a statement back to all that it rests on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from common.searching import search
from common.views.routes import id_in
from interlab.models import ProficiencyTest
from labs.actors import Actor
from labs.models import Attachment, AuditEntry, Import, ReferenceMaterial, Signature
from labs.selectors.audit import batch_of
from labs.snapshots import Thawed
from methods.models import Authorisation, ControlChart, ControlValue, Experiment, Verification
from reports.models import Report, Sample
from reports.selectors.listing import for_listing
from uncertainty.models import Finding, Statement
from uncertainty.selectors.estimates import source_records
from uncertainty.selectors.reasons import InstrumentStanding, Reasons
from uncertainty.selectors.standing import Ledger
from uncertainty.selectors.touched import Doubt, doubts_on

MOST_MATCHES = 25


@dataclass(frozen=True)
class Matches:
    reports: list[Report]
    samples: list[Sample]
    statements: list[Statement]

    @property
    def only(self) -> Any:
        """The one record that is meant, if that is clear."""
        if len(self.reports) == 1 and not self.statements:
            return self.reports[0]
        if len(self.samples) == 1 and not self.reports:
            return self.samples[0]
        return self.statements[0] if len(self.statements) == 1 and not self.reports else None


def find(actor: Actor, text: str) -> Matches:
    """By the number of a report, a sample or a statement. Without a text, the latest."""
    reports = for_listing(Report.objects.visible_to(actor).exclude(issued_at=None))
    statements = Statement.objects.visible_to(actor).prefetch_related(
        "procedure", "instrument", "estimate", "correction"
    )
    if not text:
        return Matches(list(reports[:10]), [], list(statements[:10]))
    spellings = {text, text.upper()}
    numbered = statements.filter(pk=number) if (number := id_in(text)) else []
    samples = list(Sample.objects.visible_to(actor).filter(code__in=spellings))
    # The whole number of a sample can be part of the number of another sample's report.
    partly = [] if samples else search(reports, ["number"], text).filter(number__icontains=text)[:MOST_MATCHES]
    return Matches(
        list(reports.filter(number__in=spellings)) or list(partly),
        samples,
        list(dict.fromkeys([*numbered, *statements.filter(sample__in=spellings)[:MOST_MATCHES]])),
    )


def authorisations_behind(signature: Signature, procedures: Any) -> QuerySet:
    """Those of the signer that covered one of the procedures on that day."""
    day = signature.created_at.astimezone(signature.lab.zone).date()
    own = Authorisation.objects.filter(
        lab=signature.lab_id, member__person=signature.person_id, created_at__lte=signature.created_at
    )
    valid = own.filter(valid_from__lte=day).exclude(valid_until__lt=day).exclude(revoked_at__lte=signature.created_at)
    return (valid.filter(every_procedure=True) | valid.filter(procedures__in=procedures)).distinct()


class Trace:
    def __init__(self, actor: Actor, statement: Statement) -> None:
        self.actor, self.statement, self.release = actor, statement, statement.release

    @cached_property
    def _frozen(self) -> Thawed:
        return Thawed(self.release.snapshot["records"])

    @cached_property
    def standing(self) -> InstrumentStanding:
        """At the time of measuring, by all that is known today."""
        procedure, instrument, moment = self.statement.procedure, self.statement.instrument, self.statement.measured_at
        ledger = Ledger(self.actor.lab, [procedure], since=moment)
        standing = ledger.timeline(procedure, instrument.pk).at(moment)
        return InstrumentStanding(procedure, instrument, standing, Reasons(ledger, procedure, instrument).of(standing))

    @cached_property
    def doubts(self) -> list[Doubt]:
        return doubts_on(self.actor.lab, [self.statement]).get(self.statement.pk, [])

    @cached_property
    def entry(self) -> AuditEntry | None:
        """That of its batch."""
        return batch_of(self.actor.lab, Statement._meta.label_lower, self.statement.pk)

    @property
    def origin(self) -> Import | None:
        """An import writes its own entry and then that of its batch, with nothing in between."""
        entries = AuditEntry.objects.filter(lab=self.actor.lab, action=AuditEntry.Action.CREATED)
        before = self.entry and entries.filter(sequence=self.entry.sequence - 1, kind=Import._meta.label_lower).first()
        if not before:
            return None
        return Import.objects.visible_to(self.actor).filter(pk=before.record_id, kind="statements").first()

    def files_of(self, record: Any) -> list[Attachment]:
        """Those that the release was signed with."""
        about = (record._meta.label_lower, record.pk)
        return [each for each in self._frozen.all(Attachment) if (each.kind, each.record_id) == about]

    @property
    def checks(self) -> list[Verification]:
        """As the release froze them. A later one that lifted a suspension is in `later_checks`."""
        return self._frozen.all(Verification)

    @property
    def later_checks(self) -> list[Verification]:
        statement = self.statement
        own = statement.procedure.verifications.filter(instrument=statement.instrument_id, voided_at=None)
        since = own.filter(measured_at__gt=self.release.created_at, measured_at__lte=statement.measured_at)
        return list(since.select_related("measurand", "instrument")[:5])

    @property
    def tests(self) -> list[ProficiencyTest]:
        """The one that the release rests on, and the latest before the measurement."""
        day = self.statement.measured_at.astimezone(self.actor.lab.zone).date()
        latest = self.statement.procedure.proficiencytests.filter(voided_at=None, reported_on__lte=day)
        signed = [each for each in self._frozen.all(ProficiencyTest) if each.pk in self.release.terms["tests"]]
        return list(dict.fromkeys([*signed, *latest.order_by("-reported_on")[:1]]))

    @property
    def others(self) -> list[Any]:
        return [each for model in (ReferenceMaterial, Experiment) for each in self._frozen.all(model)]

    @property
    def validations(self) -> list[Any]:
        return list(dict.fromkeys(each.validation for each in self._frozen.all(Finding)))

    @property
    def sources(self) -> list[Any]:
        estimate = self.statement.estimate
        return [*estimate.precision_statements.all(), *source_records(estimate)]

    @property
    def control_values(self) -> list[ControlValue]:
        """On each chart of the instrument, the last before the measurement and the first after it."""
        statement = self.statement
        found: list[ControlValue] = []
        charts = ControlChart.objects.filter(procedure=statement.procedure_id, instrument=statement.instrument_id)
        for chart in charts:
            values = chart.values.filter(voided_at=None)
            found += values.filter(measured_at__lte=statement.measured_at).order_by("-measured_at", "-id")[:1]
            found += values.filter(measured_at__gt=statement.measured_at).order_by("measured_at", "id")[:1]
        return found
