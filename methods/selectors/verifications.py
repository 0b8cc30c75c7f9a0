from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from methods.models import Verification


def signed_alike() -> QuerySet:
    """For a subquery: the signed checks of the same kind, measurand and instrument as the outer one."""
    alike = {name: OuterRef(name) for name in ("procedure", "instrument", "measurand", "kind")}
    return Verification.objects.filter(**alike, voided_at=None, signature__isnull=False)


def clearing_checks(until: Any) -> QuerySet:
    """For a subquery: the signed passes after the outer check, up to that moment."""
    return signed_alike().filter(
        passed=True, counts=True, measured_at__gt=OuterRef("measured_at"), measured_at__lte=until
    )


def awaiting_signature(checks: QuerySet) -> QuerySet:
    """Before the first release, its signature will cover them; a later signed check makes them needless."""
    outdone = signed_alike().filter(measured_at__gte=OuterRef("measured_at"))
    return checks.filter(
        ~Exists(outdone), passed=True, counts=True, voided_at=None, signature=None, procedure__locked=True
    )
