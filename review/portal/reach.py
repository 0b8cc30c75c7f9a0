"""What an invitation lets an auditor read. A kind of record that is not named here stays hidden."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from django.apps import apps
from django.core.exceptions import EmptyResultSet
from django.db.models import BooleanField, Exists, F, Func, OuterRef, Q, QuerySet
from django.db.models.lookups import In

from common.clock import start_of
from labs.models import Membership
from methods.models import Procedure
from reports.models import OtherResult
from review.models import AuditFinding, Invitation
from review.models.invitations import accepted_by, still_to_hold
from review.selectors.studies import studies_behind
from uncertainty.models import Statement

# The ways from each kind of record to the procedures that it serves.
_TO_PROCEDURE = {
    "methods.procedure": ("pk",),
    **dict.fromkeys(
        (
            *("methods.scopeentry", "methods.controlmeasure", "methods.procedurechange", "methods.affectedprocedure"),
            *("methods.controlchart", "methods.experiment", "methods.verification", "interlab.proficiencytest"),
            *("interlab.participationplan", "uncertainty.estimate", "uncertainty.estimatechoice"),
            *("uncertainty.release", "uncertainty.statement", "uncertainty.validation"),
            *("reports.limit", "reports.otherresult"),
        ),
        ("procedure",),
    ),
    "methods.controlperiod": ("chart__procedure",),
    "methods.controlvalue": ("chart__procedure",),
    "uncertainty.finding": ("validation__procedure",),
    "methods.method": ("procedures", "measurands__estimates__procedure"),
    "methods.measurand": ("method__procedures", "estimates__procedure"),
    "methods.precisionstatement": ("measurand__method__procedures", "estimates__procedure"),
    "labs.instrument": ("procedures", "verifications__procedure"),
    "labs.instrumentevent": ("instrument__procedures", "instrument__verifications__procedure"),
    "labs.correctiveaction": ("affected__procedure",),
    "reports.specification": ("limits__procedure",),
}
# They name a record of any kind, and are visible with it.
_ABOUT_A_RECORD = ("labs.attachment", "labs.signature", "labs.auditentry", "uncertainty.impactdecision")
# Their files and their history can name a customer, or results of other procedures.
_CUSTOMERS = ("reports.sample", "reports.report")
_FINDINGS = "review.auditfinding"
# Who works in the lab, and with what, bears on every procedure.
_LAB_WIDE = ("labs.membership", "labs.referencematerial")


class _RowExists(Exists):
    """Asked row by row. Without the offset, PostgreSQL first collects all statements of the procedures."""

    template = "EXISTS(%(subquery)s OFFSET 0)"


class _Among(Func):
    """Whether the id is one that `ids` gives, which is finished SQL. It is asked row by row, too."""

    output_field = BooleanField()

    def __init__(self, column: str, ids: tuple[str, Any]) -> None:
        super().__init__(column)
        self.ids = ids

    def as_sql(self, compiler: Any, connection: Any, *_more: Any, **_options: Any) -> Any:
        (column, own), (ids, parameters) = compiler.compile(self.source_expressions[0]), self.ids
        one = "LIMIT 1 OFFSET 0"
        return f"EXISTS(SELECT 1 FROM ({ids}) AS visible WHERE visible.id = {column} {one})", (*parameters, *own)


@dataclass(frozen=True)
class InvitedReach:
    invitation: Invitation

    @property
    def is_open(self) -> bool:
        return self.invitation.holds

    @property
    def shows_customers(self) -> bool:
        return self.invitation.shows_customers

    @property
    def is_whole(self) -> bool:
        return self.invitation.every_procedure and self.shows_customers

    @cached_property
    def procedures(self) -> list[int]:
        return list(self.invitation.procedures.order_by().values_list("pk", flat=True))

    def covers(self, procedure_id: int | None) -> bool:
        return self.invitation.every_procedure or procedure_id in self.procedures

    def narrow(self, records: QuerySet) -> QuerySet:
        condition = self._condition(records.model)
        return records.none() if condition is None else records.filter(condition)

    def _condition(self, model: Any) -> Q | None:
        kind = model._meta.label_lower
        if kind in ("review.invitation", "review.visit"):
            return Q(member=self.invitation.member_id)
        if kind == _FINDINGS:
            # Another auditor's words may name what this one may not see.
            return Q() if self.is_whole else Q(member=self.invitation.member_id)
        if kind == "labs.job":
            # Those from before this invitation were made under another.
            own = f"person:{self.invitation.member.person_id}"  # type: ignore[union-attr]
            first_day = start_of(self.invitation.valid_from, self.invitation.lab.zone)
            return Q(account=own, created_at__gte=self.invitation.accepted_at) & Q(created_at__gte=first_day)
        if kind in _ABOUT_A_RECORD:
            return self._about_visible()
        if self.invitation.every_procedure or kind in _LAB_WIDE:
            return Q()
        if kind == "labs.correctiveaction":
            answering = self.narrow(AuditFinding.objects.exclude(corrective_action=None)).values("corrective_action")
            return self._by_ways(model, _TO_PROCEDURE[kind]) | Q(pk__in=answering)
        if model is Statement and len(self.procedures) > 1:
            # Not by the procedures' index, after which all their statements would have to be sorted.
            return Q(In(F("procedure__id") + 0, self.procedures))
        if ways := _TO_PROCEDURE.get(kind):
            return self._by_ways(model, ways)
        return special() if (special := self._special().get(kind)) else None

    def _by_ways(self, model: Any, ways: tuple[str, ...]) -> Q:
        if ways in (("pk",), ("procedure",), ("chart__procedure",)):
            return Q(**{f"{ways[0]}__in": self.procedures})
        # Through a join, a record would come once for each procedure.
        found = (model.objects.filter(**{f"{way}__in": self.procedures}).order_by().values("pk") for way in ways)
        return Q(*(Q(pk__in=each) for each in found), _connector=Q.OR)

    def _special(self) -> dict[str, Callable[[], Any]]:
        own = {"procedure__in": self.procedures}
        return {
            "methods.authorisation": lambda: (
                Q(every_procedure=True)
                | _RowExists(Procedure.objects.filter(authorisations=OuterRef("pk"), pk__in=self.procedures))
            ),
            "interlab.study": lambda: Q(pk__in=self._studies),
            "interlab.studylevel": lambda: Q(study__in=self._studies),
            "interlab.exclusion": lambda: Q(study__in=self._studies),
            "reports.sample": lambda: (
                Q(_RowExists(Statement.objects.filter(lab=OuterRef("lab"), sample=OuterRef("code"), **own)))
                | _RowExists(OtherResult.objects.filter(sample=OuterRef("pk"), **own))
            ),
            "reports.report": lambda: self._holds_any(Q(**own)),
        }

    def _holds_any(self, results: Q, report: str = "pk") -> Q:
        held = (model.objects.filter(results, reports=OuterRef(report)) for model in (Statement, OtherResult))
        return Q(*map(_RowExists, held), _connector=Q.OR)

    @cached_property
    def _studies(self) -> list[int]:
        return studies_behind(self.procedures)

    def _about_visible(self) -> Q:
        if self.invitation.every_procedure:
            own = _about(_FINDINGS, self._ids(_FINDINGS))
            return Q() if self.shows_customers else ~Q(kind__in=(*_CUSTOMERS, _FINDINGS)) | own
        terms = (self.invitation.member_id, self.shows_customers, tuple(self.procedures), tuple(self._studies))
        return Q(*(_about(kind, ids) for kind, ids in _ids_by_kind(*terms).items()), _connector=Q.OR)

    def _ids(self, kind: str) -> tuple[str, Any] | None:
        narrow = self.whole_reports if kind == "reports.report" else self.narrow
        try:
            return narrow(apps.get_model(kind).objects.order_by()).values("id").query.sql_with_params()
        except EmptyResultSet:
            return None

    def whole_reports(self, reports: QuerySet) -> QuerySet:
        """Those that the auditor may read as they were issued."""
        if not self.shows_customers:
            return reports.none()
        if self.invitation.every_procedure:
            return reports
        foreign = Q(procedure__isnull=False) & ~Q(procedure__in=self.procedures)
        # An amendment also quotes the results that it withdraws.
        return self.narrow(reports).exclude(self._holds_any(foreign) | self._holds_any(foreign, "amends"))


def _about(kind: str, ids: tuple[str, Any] | None) -> Q:
    return Q(kind=kind) & Q(_Among("record_id", ids)) if ids else Q(pk__in=[])


@lru_cache(50)
def _ids_by_kind(
    member: int | None, shows_customers: bool, procedures: tuple[int, ...], studies: tuple[int, ...]
) -> dict[str, tuple[str, Any] | None]:
    """Building these queries takes far longer than running them. Only SQL is kept, made from the arguments alone."""
    reach = InvitedReach(Invitation(member_id=member, shows_customers=shows_customers, every_procedure=False))
    vars(reach).update(procedures=list(procedures), _studies=list(studies))
    kinds = [*_TO_PROCEDURE, *_LAB_WIDE, _FINDINGS, *(kind for kind in reach._special() if kind != "reports.sample")]
    return {kind: reach._ids(kind) for kind in kinds}


def reach_of(membership: Membership) -> InvitedReach | None:
    """An auditor who was added as a person, without an invitation, reads the whole lab."""
    accepted = accepted_by(membership)
    # Where none is left, the last one says why the portal is closed.
    return InvitedReach(next(iter(still_to_hold(accepted)), accepted[-1])) if accepted else None
