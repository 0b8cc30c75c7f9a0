"""The statements that changed since a moment."""

from datetime import datetime

from django.db.models import Q, QuerySet

from labs.models import Lab
from uncertainty.models import Statement

FEW = 20_000


def changed_since(statements: QuerySet, lab: Lab, moment: datetime) -> QuerySet:
    """Issued, or superseded, at or after the moment."""
    issued = Statement.objects.filter(lab=lab, created_at__gte=moment).order_by()
    if issued[:FEW].count() < FEW:
        superseded = issued.filter(supersedes__isnull=False).values("supersedes_id")
        return statements.filter(pk__in=issued.values("pk").union(superseded, all=True))
    # Collecting very many ids anew for each page is slower than walking the list until the page is full.
    return statements.filter(Q(created_at__gte=moment) | Q(correction__created_at__gte=moment))
