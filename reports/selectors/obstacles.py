"""What keeps a draft from being issued, what its signer should know, and what has overtaken an issued report."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from common.errors import Fault, Refusal
from common.messages import Message
from common.queries import AmongFew
from common.views.routes import prefilled
from labs.models import Lab
from methods.calc.precision import matrix_key
from methods.models import PrecisionStatement
from reports.calc.conformity import Decision
from reports.models import OtherResult, Report
from reports.selectors.content import Composition
from reports.services.samples import require_released
from uncertainty.models import Statement
from uncertainty.selectors.restating import is_reproduced, restate
from uncertainty.selectors.touched import doubts_on


class NotIssuable(Refusal):
    code = "not_issuable"
    status = 409
    gives_reasons = True


def _about(result: Any, code: str, fault: Message, remedy: Message, link: str) -> Fault:
    name = f"{result.estimate.measurand} ({result})" if isinstance(result, Statement) else str(result)
    return Fault(Message("%(name)s: %(fault)s", name=name, fault=fault), code=code, remedy=remedy, link=link)


def overtaken(report: Report, statements: list[Statement], others: list[OtherResult]) -> Iterator[Fault]:
    """Results that may not stay on it."""
    remedy, link = Message("Choose the results again"), reverse("report-edit", args=[report.pk])
    if report.issued_at:
        remedy, link = Message("Amend the report"), reverse("report-amend", args=[report.pk])
    doubts = doubts_on(report.lab, statements)
    for statement in statements:
        if statement.superseded_by:
            yield _about(statement, "superseded", Message("It has been superseded."), remedy, link)
            continue
        for doubt in doubts.get(statement.pk, ()):
            fault, named = doubt.fault, str(doubt.fault)
            if doubt.is_decided:
                message = Message("The measurement is to be repeated, because of: %(fault)s.", fault=named)
                yield _about(statement, "to_be_repeated", message, remedy, link)
            else:
                message = Message("An open fault touches it: %(fault)s.", fault=named)
                impact = reverse("impact", args=[fault._meta.label_lower, fault.pk])
                yield _about(statement, "open_fault", message, Message("Decide on the statements"), impact)
    for result in others:
        if result.voided_at:
            yield _about(result, "voided", Message("It has been voided."), remedy, link)
        elif result.claims_release:
            try:
                require_released(result)
            except Refusal as refusal:
                message = Message("The procedure did not stand released at that time.")
                yield _about(result, refusal.code, message, remedy, link)


def _missing(draft: Composition) -> Iterator[Fault]:
    """What ISO/IEC 17025, 7.8.2 and 7.8.8 ask for."""
    report, edit = draft.report, reverse("report-edit", args=[draft.report.pk])
    back = report.get_absolute_url()
    if not report.lab.address.strip():
        message, link = Message("The lab's address is missing."), prefilled("lab-settings", next=back)
        yield Fault(message, code="no_address", remedy=Message("Ask an admin to add it"), link=link)
    if not draft.sample.customer_address.strip():
        message = Message("The customer's address is missing.")
        link = prefilled("sample-edit", draft.sample.pk, next=back)
        yield Fault(message, code="no_customer_address", remedy=Message("Edit the sample"), link=link)
    if not (draft.lines or report.amends):
        yield Fault(
            Message("It has no result."), code="no_result", remedy=Message("Choose the results again"), link=edit
        )
    if report.amends and not draft.content["amends"]["changes"]:
        message = Message("Nothing differs from the report that it replaces.")
        yield Fault(message, code="nothing_changed", remedy=Message("Edit the draft"), link=edit)


def obstacles(draft: Composition) -> list[Fault]:
    results = [line.record for line in draft.lines]
    statements = [each for each in results if isinstance(each, Statement)]
    found = [*overtaken(draft.report, statements, [each for each in results if isinstance(each, OtherResult)])]
    for line in draft.lines:
        record = line.record
        if line.limit and line.misfit:
            remedy = Message("Open the specification")
            found.append(_about(record, "limit_does_not_fit", line.misfit, remedy, line.limit.get_absolute_url()))
        if isinstance(record, Statement) and line.stated:
            stated = line.stated if record.language == draft.language else restate(record, record.language)
            if not is_reproduced(record, stated):
                message = Message("Its inputs no longer give the figures that were issued.")
                link = reverse("statement-correct", args=[record.pk])
                found.append(_about(record, "not_reproduced", message, Message("Correct"), link))
    return [*found, *_missing(draft)]


def _judged_by_an_old_R(draft: Composition) -> set[Statement]:
    """R at the limit can come from another range than the result's, whose correction touches no statement."""
    judged = [
        line.record
        for line in draft.lines
        if isinstance(line.record, Statement) and line.judgement and line.judgement.requirement.needs_R
    ]
    ended = PrecisionStatement.objects.filter(
        estimates__in={each.estimate_id for each in judged}, ended_at__isnull=False
    )
    outdated = set(ended.values_list("estimates", flat=True))
    return {each for each in judged if each.estimate_id in outdated}


def cautions(draft: Composition) -> Iterator[Message]:
    report, sample = draft.report, draft.sample
    left_out = sample.valid_statements().exclude(reports=report).count()
    if left_out := left_out + sample.valid_others().exclude(reports=report).count():
        yield Message("Results of the sample that are not on this report: %(count)s.", count=left_out)
    if sample.specification and sample.specification.superseded_at:
        yield Message("There is a newer version of the specification.")
    if not report.amends and (other := standing_reports(sample.reports.all()).first()):
        yield Message(
            "The sample already has the report %(number)s, which this one does not replace.", number=other.number
        )
    if twice := [name for name, count in Counter(line.measurand for line in draft.lines).items() if count > 1]:
        yield Message("More than one result for: %(names)s.", names=", ".join(twice))
    if untested := ", ".join(limit.measurand.name_in(draft.language) for limit in draft.untested):
        yield Message("No result on this report is judged against the limit for: %(names)s.", names=untested)
    by_old_R = _judged_by_an_old_R(draft)
    for line in draft.lines:
        said: list[Any] = [each["message"] for each in getattr(line.record, "warnings", None) or ()]
        if timezone.localtime(line.record.measured_at, report.lab.zone).date() < (
            sample.sampled_on or sample.received_on
        ):
            said.append(Message("It was measured before the sample was received."))
        matrix = getattr(line.record, "matrix", "")
        if matrix and sample.matrix and matrix_key(matrix) != matrix_key(sample.matrix):
            named = {"stated": matrix, "own": sample.matrix}
            said.append(Message("It was stated for the matrix “%(stated)s”, but the sample is “%(own)s”.", **named))
        if line.record in by_old_R:
            said.append(Message("R has been corrected since its release. The decision still uses the old R."))
        if line.decision is Decision.UNDECIDED or (line.judgement and line.judgement.warnings):
            said += line.remarks
        yield from (Message("%(name)s: %(fault)s", name=line.measurand, fault=each) for each in said)


def replaced_reports() -> QuerySet:
    return Report.objects.filter(amends__gt=0, issued_at__isnull=False).values("amends")


def standing_reports(reports: QuerySet) -> QuerySet:
    """Issued, and not replaced."""
    return reports.filter(issued_at__isnull=False).exclude(pk__in=replaced_reports())


def reports_to_amend(lab: Lab) -> QuerySet:
    """Those with a result that has since been corrected or voided, and no amendment begun."""
    # Unlike "not null", this is a range of the index.
    superseded = Statement.objects.filter(supersedes__gt=0).order_by().values("supersedes")
    corrected = Report.statements.through.objects.filter(AmongFew(F("statement"), superseded))
    voided = Report.others.through.objects.filter(otherresult__lab=lab, otherresult__voided_at__isnull=False)
    concerned = Q(pk__in=corrected.values("report").union(voided.values("report"), all=True))
    begun = Report.objects.filter(amends=OuterRef("pk"))
    return Report.objects.filter(concerned, ~Exists(begun), lab=lab, issued_at__isnull=False)
