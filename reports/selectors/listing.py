from typing import Any

from django.db.models import OuterRef, Prefetch, QuerySet

from reports.models import Report
from reports.selectors.obstacles import replaced_reports, standing_reports


def without_content(reports: QuerySet) -> QuerySet:
    amendments = Prefetch("amendment", Report.objects.defer("content"))
    return reports.defer("content").prefetch_related("sample", amendments)


def for_listing(reports: QuerySet) -> QuerySet:
    """With `untested`, the limits that have no result. As a subquery, it is read only for the rows that are shown."""
    untested = Report.objects.filter(pk=OuterRef("pk")).order_by().values("content__conformity__untested")
    return without_content(reports).prefetch_related("signature").annotate(untested=untested)


def in_state(reports: QuerySet, name: str, state: str) -> QuerySet:
    if state == "issued":
        return standing_reports(reports)
    return reports.filter(issued_at=None) if state == "draft" else reports.filter(pk__in=replaced_reports())


def reports_with(actor: Any, statements: QuerySet) -> QuerySet:
    """The issued ones that hold any of these statements."""
    links = Report.statements.through.objects.filter(statement__in=statements.order_by().values("pk"))
    return Report.objects.visible_to(actor).filter(pk__in=links.values("report"), issued_at__isnull=False)
