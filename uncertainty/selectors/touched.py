"""From statements to the faults that touch them: the reverse of `impact`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, Q

from interlab.models import ProficiencyTest
from labs.models import InstrumentEvent, Lab
from methods.models import ControlChart, ControlValue, Experiment, PrecisionStatement, ProcedureChange, Verification
from methods.selectors.verifications import clearing_checks
from uncertainty.calc.standing import holds_under
from uncertainty.models import Finding, ImpactDecision, Statement
from uncertainty.selectors.impact import FAULTS, Impact, first_good, impact_of
from uncertainty.selectors.standing import Ledger


@dataclass(frozen=True)
class Doubt:
    """A fault on a statement. Either nobody has decided on it yet, or the measurement is to be repeated."""

    fault: Any
    is_decided: bool


def _holding(lab: Lab, statements: Sequence[Statement]) -> Iterator[int]:
    """The ids of the events and changes that may hold one of them. An id too many costs only time."""
    ledger = Ledger(lab, {each.procedure for each in statements}, since=min(each.measured_at for each in statements))
    for statement in statements:
        history = ledger.history(statement.procedure, statement.instrument_id)
        for term in ledger.terms(statement.procedure):
            for hold in holds_under(term, history) if term.release.pk == statement.release_id else ():
                is_open = hold.end is None or statement.measured_at < hold.end
                if hold.code in ("intervention", "procedure_changed") and is_open:
                    yield hold.cause.id


def _signals_reaching(procedures: set[int], instruments: set[int], latest: datetime) -> Q:
    """A signal reaches back no further than the last good value before it."""
    reaching = Q(pk__in=[])
    for chart in ControlChart.objects.filter(procedure__in=procedures, instrument__in=instruments):
        good = first_good(chart.counted().filter(measured_at__gt=latest).order_by("measured_at", "id"))
        reaching |= Q(chart=chart, **({"measured_at__lte": good.measured_at} if good else {}))
    return reaching


def _suspects(lab: Lab, statements: Sequence[Statement]) -> Iterator[Any]:
    """Working out an impact takes several queries, so years of faults are narrowed down first."""
    procedures, instruments = (
        {getattr(each, name) for each in statements} for name in ("procedure_id", "instrument_id")
    )
    earliest = min(each.measured_at for each in statements)
    latest = max(each.measured_at for each in statements) + timedelta(days=2)
    held = set(_holding(lab, statements))
    cleared_before = clearing_checks(earliest)
    near = {
        InstrumentEvent: Q(pk__in=held, instrument__in=instruments, at__lt=latest),
        ProcedureChange: Q(pk__in=held, procedure__in=procedures, at__lt=latest),
        Verification: Q(procedure__in=procedures) & (Q(voided_at__isnull=False) | ~Exists(cleared_before)),
        ProficiencyTest: Q(procedure__in=procedures)
        & (Q(voided_at__isnull=False) | ~Q(corrective_action__signature__created_at__lte=earliest)),
        ControlValue: _signals_reaching(procedures, instruments, latest)
        & (Q(cleared_at=None) | Q(cleared_at__gt=earliest)),
        PrecisionStatement: Q(estimates__in={each.estimate_id for each in statements}),
        Finding: Q(validation__procedure__in=procedures),
        Experiment: Q(procedure__in=procedures),
    }
    for model, (_, is_fault) in FAULTS.items():
        yield from dict.fromkeys(model.objects.filter(is_fault, near.get(model, Q()), lab=lab).order_by("id"))


def _decided_up_to(impact: Impact) -> int:
    """The last statement that the latest decision covers: none, if the fault has since reached further back."""
    if not impact.decisions:
        return 0
    last = impact.decisions[0]
    return last.last_statement if impact.statements.filter(pk__lte=last.last_statement).count() <= last.count else 0


def doubts_on(lab: Lab, statements: Sequence[Statement]) -> dict[int, list[Doubt]]:
    """By the id of the statement. One that an approver has let stand is not in doubt."""
    doubts: dict[int, list[Doubt]] = defaultdict(list)
    ids = [each.pk for each in statements]
    for impact in filter(None, map(impact_of, _suspects(lab, statements) if statements else ())):
        if touched := list(impact.statements.filter(pk__in=ids).values_list("pk", flat=True)):
            decided = _decided_up_to(impact)
            for pk in touched:
                if pk > decided or impact.decisions[0].outcome == ImpactDecision.Outcome.REPEAT:
                    doubts[pk].append(Doubt(impact.fault, pk <= decided))
    return dict(doubts)
